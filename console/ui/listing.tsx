import { Button, Group, Paper, Table, Text } from '@mantine/core';
import { ChevronLeft, ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { useTrail, type PageOf, type Pages } from '../api/use-pages.js';
import { Loaded } from './states.js';

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  /** Columns without a width share what is left. */
  width?: number | string;
  align?: 'right';
  /** Left out on screens narrower than this. */
  from?: 'sm' | 'md' | 'lg';
}

interface RowsProps<Row> {
  label: string;
  columns: Column<Row>[];
  empty: ReactNode;
  dense?: boolean;
}

export function Rows<Row extends object>(props: RowsProps<Row> & { rows: Row[] }) {
  const { label, columns, rows, empty, dense } = props;
  if (rows.length === 0) return <Paper>{empty}</Paper>;
  return (
    <Paper style={{ overflow: 'hidden', overflowWrap: 'anywhere' }}>
      <Table aria-label={label} layout="fixed" verticalSpacing={dense ? 6 : 'sm'}>
        <Table.Thead>
          <Table.Tr>
            {columns.map(({ title, width, align, from }) => (
              <Table.Th key={title} w={width} ta={align} visibleFrom={from}>
                {title}
              </Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {rows.map((row, index) => (
            <Table.Tr key={'id' in row ? String(row.id) : index}>
              {columns.map(({ title, cell, align, from }) => (
                <Table.Td key={title} ta={align} visibleFrom={from}>
                  {cell(row)}
                </Table.Td>
              ))}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </Paper>
  );
}

export function Pager({ number, previous, next }: Omit<Pages<unknown>, 'query'>) {
  if (!previous && !next) return null;
  const look = { variant: 'default', size: 'xs' };
  return (
    <Group justify="end" gap="sm">
      <Text size="sm" c="dimmed" aria-live="polite">
        Page {number}
      </Text>
      <Button
        {...look}
        disabled={!previous}
        onClick={previous}
        leftSection={<ChevronLeft size={14} />}
      >
        Previous
      </Button>
      <Button {...look} disabled={!next} onClick={next} rightSection={<ChevronRight size={14} />}>
        Next
      </Button>
    </Group>
  );
}

/** A table of one page of a list, with its loading, empty and error states. */
export function Listing<Row extends object>(props: RowsProps<Row> & { pages: Pages<PageOf<Row>> }) {
  return (
    <Loaded query={props.pages.query}>
      {({ data }) => (
        <>
          <Rows {...props} rows={data} />
          <Pager {...props.pages} />
        </>
      )}
    </Loaded>
  );
}

const PAGE_SIZE = 25;

/** A list that has been read whole, shown a page at a time. */
export function PagedRows<Row extends object>(props: RowsProps<Row> & { rows: Row[] }) {
  const { cursor, number, previous, goOn } = useTrail(props.label);
  // The list may have shrunk since this page was opened.
  const lastStart = Math.floor(Math.max(props.rows.length - 1, 0) / PAGE_SIZE) * PAGE_SIZE;
  const start = Math.min(Number(cursor ?? 0), lastStart);
  const end = start + PAGE_SIZE;
  const next = end < props.rows.length ? () => goOn(String(end)) : undefined;
  return (
    <>
      <Rows {...props} rows={props.rows.slice(start, end)} />
      <Pager number={number} previous={previous} next={next} />
    </>
  );
}

/** A cell of two lines, the second one quieter. */
export function TwoLines({ children, below }: { children: ReactNode; below: ReactNode }) {
  return (
    <div style={{ minWidth: 0 }}>
      <Text component="div" size="sm" truncate>
        {children}
      </Text>
      <Text component="div" size="xs" c="dimmed" truncate>
        {below}
      </Text>
    </div>
  );
}
