import { namePattern, namesOf } from './html-furniture.js';
import { isInline, measure } from './html-measure.js';
import { childElements, findAll, prune, type HtmlElement } from './html-tree.js';

/** Much stands between the paragraphs of a news story. Anything in another article may belong to it. */
export type Genre = 'news' | 'article';

const MIN_ARTICLE = 200;
const SHORT_ARTICLE = 1000;
/** The share of an element's prose that one child must hold to stand for it. */
const DOMINANT = 0.75;

const schemaType = (types: string) =>
  new RegExp(String.raw`(?:schema\.org/|"@type"\s*:[\s[]*")(?:${types})\b`);
const NEWS_TYPE = schemaType(String.raw`\w{0,12}NewsArticle`);
const ARTICLE_TYPE = schemaType('Article|BlogPosting');
const PUBLISHED = '"article:published_time"';
const OTHER_TYPE = schemaType('DiscussionForumPosting|QAPage|TechArticle');

const BODY = namePattern('(?:article|story|entry|post)-{0,2}(?:body|content|text)');
const BESIDE_ARTICLE = namePattern(`
  comments? commentlist disqus respond related\\w* recommended popular trending most-read
  more-stories read-next sidebar footer newsletter subscribe signup promo share social ads?
  sponsored tags bio author-box copyright sr-only screen-reader-text
`);
const BESIDE_NEWS = namePattern(`
  caption\\w* \\w*gallery slideshow carousel video photo read-more latest recirc\\w* teaser date
  byline author meta dateline timestamp credits? subscription hidden d-none
`);
const COMMENTS = /(?:^| )(?:comments|comments-area|comment-list)(?: |$)/;
const QUOTED = namePattern('embed tweet footnotes?');
const TEXT_BLOCK = /^(?:p|pre|ul|ol|dl|table|blockquote|h[2-6])$/;

/** What the page's own metadata calls it, by schema.org or Open Graph. */
export function findGenre(page: HtmlElement, html: string): Genre | undefined {
  const [tag] = findAll(
    page,
    ({ attributes: { property, name } }) => (property ?? name) === 'og:type',
  );
  const type = tag?.attributes.content?.toLowerCase();
  if (type?.startsWith('product') || OTHER_TYPE.test(html)) return undefined;
  if (NEWS_TYPE.test(html)) return 'news';
  const isArticle = type === 'article' || ARTICLE_TYPE.test(html) || html.includes(PUBLISHED);
  return isArticle ? 'article' : undefined;
}

/** The title and body of a story, or nothing where the page has too little prose to be one. */
export function findArticle(page: HtmlElement, genre: Genre): HtmlElement | undefined {
  const pageProse = measure(page).prose;
  const story = prune(page, (element) => isBesideArticle(element, genre, pageProse));
  const body = narrow(findMarkedBody(story, genre) ?? story, genre);
  if (measure(body).prose < MIN_ARTICLE || (genre === 'article' && isListing(page, body)))
    return undefined;
  const title = measure(body).hasTitle ? [] : findTitle(story, body, genre);
  return { ...page, children: [...title, genre === 'news' ? prune(body, isTeaser) : body] };
}

/** Lists of recipes or courses call themselves articles too, and their introduction is not the point. */
function isListing(page: HtmlElement, body: HtmlElement): boolean {
  const { text } = measure(body);
  return text < SHORT_ARTICLE && text < measure(page).text / 4;
}

function isBesideArticle(element: HtmlElement, genre: Genre, pageProse: number): boolean {
  const { name } = element;
  const { prose, linked, text, hasTitle, hasData } = measure(element);
  if (hasTitle || name === 'body' || isInline(element)) return false;
  const names = namesOf(element);
  if (COMMENTS.test(names)) return true;
  if (prose > pageProse / 2 || hasData || QUOTED.test(names)) return false;
  if (name === 'footer' || BESIDE_ARTICLE.test(names)) return true;
  if (genre === 'article') return name === 'aside' && linked > text / 4;
  return (
    name === 'aside' || name === 'figcaption' || (BESIDE_NEWS.test(names) && prose < pageProse / 3)
  );
}

/** The one element that the page's markup calls the body, if it holds much of the prose. */
function findMarkedBody(story: HtmlElement, genre: Genre): HtmlElement | undefined {
  const [body, another] = findAll(story, (element) => {
    if (measure(element).prose < MIN_ARTICLE) return false;
    return element.attributes.itemprop === 'articleBody' || BODY.test(namesOf(element));
  });
  const share = genre === 'news' ? 0.3 : 0.85;
  return body && !another && measure(body).prose > measure(story).prose * share ? body : undefined;
}

function narrow(element: HtmlElement, genre: Genre): HtmlElement {
  const children = childElements(element);
  const { prose } = measure(element);
  const isWhole = genre === 'article' && element.name === 'article' && measure(element).hasTitle;
  if (isWhole) return element;
  const core = children.find((child) => measure(child).prose > prose * DOMINANT);
  if (!core || TEXT_BLOCK.test(core.name)) return element;
  const continues = children.some((child) => child !== core && continuesText(child, core, genre));
  return continues ? element : narrow(core, genre);
}

/** A paragraph or table beside the core, or another part of its make, as the posts of a thread are. */
function continuesText(sibling: HtmlElement, core: HtmlElement, genre: Genre): boolean {
  const { prose, text, linked, hasData } = measure(sibling);
  if (linked >= text / 2) return false;
  if (hasData) return true;
  if (prose === 0 && (genre === 'news' || !/^(?:section|h2|ul|ol|dl)$/.test(sibling.name)))
    return false;
  if (TEXT_BLOCK.test(sibling.name)) return true;
  return sibling.name === core.name && sibling.attributes.class === core.attributes.class;
}

/**
 * The last main heading before the body, since the first may be the name of the site.
 * A blog post keeps the header around it, with its author and date.
 */
function findTitle(page: HtmlElement, body: HtmlElement, genre: Genre): HtmlElement[] {
  const found = findAll(page, (element) => {
    if (element === body || element.name === 'h1') return true;
    const { hasTitle, prose } = measure(element);
    return genre === 'article' && element.name === 'header' && hasTitle && prose < MIN_ARTICLE;
  });
  return found.slice(0, Math.max(0, found.indexOf(body))).slice(-1);
}

/** A box or line of a news story that is nearly all links leads to other stories. */
function isTeaser(element: HtmlElement): boolean {
  const { text, linked, prose, hasTitle, hasData } = measure(element);
  if (hasTitle || hasData || prose > 0) return false;
  if (/^(?:div|section|form)$/.test(element.name)) return linked > text * 0.6;
  return /^(?:p|ul|h[3-6])$/.test(element.name) && linked > text * 0.8;
}
