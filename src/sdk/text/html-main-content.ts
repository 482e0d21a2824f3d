import { findAll, textContent, type HtmlElement } from './html-tree.js';

const FURNITURE_ROLES = new Set([
  'navigation',
  'banner',
  'contentinfo',
  'search',
  'complementary',
  'dialog',
]);
const FURNITURE = new Set(['nav', 'button', 'dialog']);
const PAGE_FURNITURE = new Set(['header', 'footer', 'aside']);

/** The page without its menus, banners and footers, or the whole page where that would leave nothing. */
export function findMainContent(page: HtmlElement): HtmlElement {
  const mains = findAll(
    page,
    ({ name, attributes }) => name === 'main' || attributes.role === 'main',
  );
  const content = mains.length > 0 ? { ...page, children: mains } : page;
  const pruned = withoutFurniture(content, mains.length > 0);
  return textContent(pruned).trim() ? pruned : page;
}

function withoutFurniture(element: HtmlElement, inContent: boolean): HtmlElement {
  const children = element.children
    .filter((child) => typeof child === 'string' || !isFurniture(child, inContent))
    .map((child) => {
      if (typeof child === 'string') return child;
      if (child.name === 'header') return withoutFurniture(withoutLists(child), inContent);
      return withoutFurniture(
        child,
        inContent || child.name === 'article' || child.name === 'section',
      );
    });
  return { ...element, children };
}

function isFurniture(element: HtmlElement, inContent: boolean): boolean {
  if (FURNITURE.has(element.name) || FURNITURE_ROLES.has(element.attributes.role ?? ''))
    return true;
  if (inContent || !PAGE_FURNITURE.has(element.name)) return false;
  return findAll(element, ({ name }) => name === 'h1').length === 0;
}

/** The lists beside a title are menus: languages, share buttons, tabs. */
function withoutLists(element: HtmlElement): HtmlElement {
  const children = element.children
    .filter((child) => typeof child === 'string' || child.name !== 'ul')
    .map((child) => (typeof child === 'string' ? child : withoutLists(child)));
  return { ...element, children };
}
