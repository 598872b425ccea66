/** The records of CSV that the service wrote, each cell as it stands there, quotes and all. */
function recordsOf(text: string): string[][] {
  const records: string[][] = [];
  let record: string[] = [];
  for (const [, cell = '', separator] of text.matchAll(/((?:"[^"]*")+|[^,\n]*)([,\n])/gy)) {
    record.push(cell);
    if (separator === ',') continue;
    records.push(record);
    record = [];
  }
  return records;
}

/** A field may share its name with a fixed column, such as `time`. */
function columnKeys(header: readonly string[]): string[] {
  return header.map((name, index) => (header.indexOf(name) === index ? name : `\n${name}`));
}

/** Pages of CSV as the parts of one file. Each page has only the columns that its own rows use. */
export function joinCsv(pages: readonly string[]): string[] {
  const columns = [...new Set(pages.flatMap((page) => columnKeys(recordsOf(page)[0] ?? [])))];
  const bodies = pages.map((page) => {
    const [header = [], ...rows] = recordsOf(page);
    const keys = columnKeys(header);
    const places = columns.map((key) => keys.indexOf(key));
    return rows.map((row) => `${places.map((place) => row[place] ?? '').join()}\n`).join('');
  });
  return [`${columns.map((key) => key.replace(/^\n/, '')).join()}\n`, ...bodies];
}
