import { isSymbolFont } from '../../../../../sdk/text/symbol-fonts.js';
import { applyOutlineLevel, findRole, type Role } from '../blocks.js';
import { findFormat } from '../number-formats.js';
import { newList, toTemplate, type List, type ListLevel } from '../numbering.js';
import { groupText, SYMBOL_CODE_PAGE } from './decoder.js';
import { findGroups, findValue, type Group } from './lexer.js';

export interface Font {
  name: string;
  codePage?: number;
}

const CODE_PAGE_BY_CHARSET: Record<number, number> = {
  0: 1252,
  77: 10000,
  128: 932,
  129: 949,
  134: 936,
  136: 950,
  161: 1253,
  162: 1254,
  163: 1258,
  177: 1255,
  178: 1256,
  186: 1257,
  204: 1251,
  222: 874,
  238: 1250,
  254: 437,
  255: 850,
};

/** The tables at the start of a file. */
export class Definitions {
  codePage = 1252;
  defaultFont = 0;
  readonly fonts = new Map<number | undefined, Font>();
  readonly roles = new Map<number | undefined, Role | undefined>();
  readonly lists = new Map<number | undefined, List>();
  private readonly abstractLists = new Map<number | undefined, List>();

  addFonts(table: Group): void {
    for (const entry of [...findGroups(table), ...splitEntries(table)]) {
      const name = this.readName(entry);
      const codePage =
        findValue(entry, 'cpg') ?? CODE_PAGE_BY_CHARSET[findValue(entry, 'fcharset') ?? -1];
      const id = findValue(entry, 'f');
      if (id !== undefined)
        this.fonts.set(id, { name, codePage: isSymbolFont(name) ? SYMBOL_CODE_PAGE : codePage });
    }
  }

  addStyles(sheet: Group): void {
    for (const style of findGroups(sheet)) {
      const id = findValue(style, 's');
      const role = findRole(this.readName(style));
      const base = findValue(style, 'sbasedon');
      if (id !== undefined)
        this.roles.set(
          id,
          role ?? applyOutlineLevel(this.roles.get(base), findValue(style, 'outlinelevel')),
        );
    }
  }

  addLists(table: Group): void {
    for (const list of findGroups(table, 'list')) {
      const levels = findGroups(list, 'listlevel').map((level) => this.readLevel(level));
      this.abstractLists.set(findValue(list, 'listid'), newList(levels));
    }
  }

  addListOverrides(table: Group): void {
    for (const override of findGroups(table, 'listoverride')) {
      const abstract = this.abstractLists.get(findValue(override, 'listid'));
      const list = newList(abstract?.levels, abstract?.counts);
      for (const [index, change] of findGroups(override, 'lfolevel').entries()) {
        const [level] = findGroups(change, 'listlevel');
        if (level) list.levels[index] = this.readLevel(level);
        const start = findValue(level ?? change, 'levelstartat');
        if (start !== undefined && findValue(change, 'listoverridestartat'))
          list.restarts.set(index, start);
      }
      this.lists.set(findValue(override, 'ls') ?? 0, list);
    }
  }

  private readLevel(level: Group): ListLevel {
    // The first character of the text is its length.
    const text = groupText(findGroups(level, 'leveltext')[0], this.codePage);
    return {
      format: findFormat(findValue(level, 'levelnfc') ?? findValue(level, 'levelnfcn') ?? 0),
      template: toTemplate(text.slice(1, 1 + text.charCodeAt(0))),
      start: findValue(level, 'levelstartat') ?? 1,
      isLegal: findValue(level, 'levellegal') === 1,
      restartLimit: findValue(level, 'levelnorestart') === 1 ? 0 : undefined,
    };
  }

  private readName(entry: Group): string {
    const [name = ''] = groupText(entry, this.codePage).split(';', 1);
    return name.trim();
  }
}

/** Some writers list the fonts without a group for each. */
function splitEntries(table: Group): Group[] {
  const entries: Group[] = [];
  for (const child of table.children) {
    if (child.type === 'word' && child.name === 'f')
      entries.push({ type: 'group', name: 'f', children: [] });
    entries.at(-1)?.children.push(child);
  }
  return entries;
}
