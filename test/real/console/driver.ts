import { execFileSync } from 'node:child_process';
import { ADMIN_KEY, type Api } from '../../support/api.js';
import { serveHeadwater } from '../../support/command.js';
import { freshEnvironment } from '../../support/fresh-environment.js';
import { atEnd } from '../../support/scratch.js';
import { launchChromium, watchMisdeeds } from './browser.js';

/** A Headwater for the test file, and for each test a new browser profile and no sources. */
export function useConsole(overrides = {}) {
  const ui = new ConsoleDriver();

  beforeAll(async () => {
    execFileSync(process.execPath, ['scripts/console.mjs']);
    const settings = { DATABASE_URL: '', HEADWATER_ALLOWED_HOSTS: '127.0.0.1', ...overrides };
    const { url, api } = await serveHeadwater([], await freshEnvironment(settings));
    Object.assign(ui, { url, api, browser: await launchChromium() });
    atEnd(() => ui.browser.close());
  });

  afterEach(async () => {
    await ui.page?.context().close();
    for (const { id } of await ui.api.list('/v1/sources')) await ui.api.delete(`/v1/sources/${id}`);
    expect(ui.misdeeds.splice(0)).toEqual([]);
  });

  return ui;
}

const exactly = (name) => (typeof name === 'string' ? { name, exact: true } : { name });

/** Finds things as a person does, by their role and their name. */
class ConsoleDriver {
  url: string;
  api: Api;
  browser;
  page;
  misdeeds = [];

  async open(route = '', options = {}) {
    const context = await this.browser.newContext({ reducedMotion: 'reduce', ...options });
    this.page = await context.newPage();
    this.page.setDefaultTimeout(20_000);
    this.misdeeds = watchMisdeeds(this.page, this.url);
    await this.page.goto(`${this.url}/#/${route}`);
  }

  async signIn(route = '', options = {}) {
    await this.open(route, options);
    await this.enterKey(ADMIN_KEY);
    await this.page.getByRole('heading', { name: 'Sign in' }).waitFor({ state: 'detached' });
  }

  async enterKey(key) {
    await this.fill({ 'Admin key': key });
    await this.page.keyboard.press('Enter');
  }

  async go(route, heading) {
    await this.page.goto(`${this.url}/#/${route}`);
    await this.find('heading', heading).waitFor();
  }

  find = (role, name) => this.page.getByRole(role, exactly(name)).first();
  click = (name, role = 'button') => this.find(role, name).click();
  sees = (text) => this.page.getByText(text).filter({ visible: true }).first().waitFor();

  /** Replaces an editor's text. Chromium's own way, which `fill` takes, writes inline styles. */
  async write(label, text) {
    await this.field(label).press('Control+a');
    await this.page.keyboard.press('Backspace');
    await this.page.keyboard.insertText(text);
  }

  /** A required field's label ends in a star. */
  field = (label) =>
    this.page
      .getByLabel(new RegExp(`^${label}( \\*)?$`))
      .and(this.page.locator('input, textarea, select, [role=textbox]'));

  async fill(values) {
    for (const [label, value] of Object.entries(values)) await this.field(label).fill(value);
  }

  async choose(group, option) {
    await this.find('group', group).getByLabel('Type').first().click();
    await this.click(option, 'option');
  }

  async menu(item) {
    await this.click('More actions');
    await this.click(item, 'menuitem');
  }

  /** What a screen reader says of a field after its name, errors included. */
  descriptionOf = (label) =>
    this.field(label).evaluate((input) =>
      input.ariaDescribedByElements.map((element) => element.textContent).join(' '),
    );

  /** The body of the first request of this method that `act` causes. */
  async sentBy(method, act) {
    const sent = this.page.waitForRequest((request) => request.method() === method);
    await act();
    return (await sent).postDataJSON();
  }

  async downloadedBy(button) {
    const [download] = await Promise.all([this.page.waitForEvent('download'), this.click(button)]);
    const bytes = Buffer.concat(await (await download.createReadStream()).toArray());
    return { name: download.suggestedFilename(), text: bytes.toString() };
  }

  /** Adds a source through the API, and syncs it once. */
  async synced(source) {
    const created = await this.api.post('/v1/sources', { schedule: null, ...source });
    await this.api.sync(created);
    return this.api.get(`/v1/sources/${created.id}`);
  }
}
