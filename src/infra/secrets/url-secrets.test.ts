import { isMaskedUrl, listUrlSecrets, maskUrl, unmaskUrl } from './url-secrets.js';

describe('the secrets in a URL', () => {
  it.each([
    ['https://a.test/f?api_key=k%2B1&page=2', 'https://a.test/f?api_key=********&page=2'],
    ['https://a.test/?sv=1&sig=abc#top', 'https://a.test/?sv=1&sig=********#top'],
    ['https://a.test/?%74oken=a&token=b', 'https://a.test/?%74oken=********&token=********'],
    ['https://a.test/?code=0123456789abcdef', 'https://a.test/?code=********'],
    ['postgresql://app:p@ss@db.test/app', 'postgresql://********@db.test/app'],
    ['https://a-token@a.test/', 'https://********@a.test/'],
  ])('%s are masked, and come back', (url, shown) => {
    expect(maskUrl(url)).toBe(shown);
    expect(unmaskUrl(shown, url)).toBe(url);
  });

  it.each([
    'https://a.test/@me?code=US&pageToken=2&to=a@b.test',
    "https://a.test/?key={{ config['key'] }}",
    'Ask for ?token=yours',
  ])('are not found in %s', (text) => {
    expect(maskUrl(text)).toBe(text);
  });

  const stored = 'https://a.test/f?key=k%2B1';

  it.each([
    ['https://a.test/g?n=1&key=********', 'https://a.test/g?n=1&key=k%2B1'],
    [`https://a.test/f?key=${'%2A'.repeat(8)}`, stored],
    ['https://a.test/f?key=new', 'https://a.test/f?key=new'],
  ])('follow an edit to %s', (given, result) => {
    expect(unmaskUrl(given, stored)).toBe(result);
  });

  it.each([
    'https://b.test/f?key=********',
    'http://a.test/f?key=********',
    'https://a.test:8443/f?key=********',
    'https://a.test@b.test/f?key=********',
    'https://a.test/f?shown=********',
  ])('do not go to %s', (given) => {
    expect(unmaskUrl(given, stored)).toBe(given);
    expect(isMaskedUrl(given)).toBe(true);
  });

  it('are listed in each spelling, a password also without its user', () => {
    expect(listUrlSecrets('https://me:pass@a.test/?key=k%2B1')).toEqual(
      expect.arrayContaining(['pass', 'k%2B1', 'k+1']),
    );
  });
});
