// Reads what packing.py wrote.
async function unpack(base64) {
  const UNKNOWN = -(2 ** 30);
  const text = atob(base64);
  const packed = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) packed[at] = text.charCodeAt(at);
  const buffer = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
  const bytes = new Uint8Array(buffer);
  let start = 4 + new DataView(buffer).getUint32(0, true);
  const { about, layout } = JSON.parse(new TextDecoder().decode(bytes.subarray(4, start)));

  const tables = {};
  for (const [name, { rows, scales }] of Object.entries(layout)) {
    tables[name] = {};
    for (const column of Object.keys(scales)) {
      const values = new Int32Array(rows);
      tables[name][column] = values;
      for (let at = start, value = 0; at < start + rows; at++) {
        const step = bytes[at] | (bytes[at + rows] << 8) | (bytes[at + 2 * rows] << 16) | (bytes[at + 3 * rows] << 24);
        values[at - start] = value = (value + ((step >>> 1) ^ -(step & 1))) | 0;
      }
      start += 4 * rows;
    }
  }

  // One region's rows of a table, which is sorted by region. With `asOf`, only those of that earlier result.
  function rowsOf(name, region, asOf) {
    const table = tables[name];
    if (!table) return [];
    let [low, high] = [0, table.region.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (table.region[middle] < region) low = middle + 1;
      else high = middle;
    }
    const rows = [];
    for (let at = low; table.region[at] === region; at++) {
      if (asOf !== undefined && table.as_of[at] !== asOf) continue;
      const row = {};
      for (const [column, scale] of Object.entries(layout[name].scales)) {
        const value = table[column][at];
        row[column] = value === UNKNOWN ? null : scale === 1 ? value : (value + 0.5) / scale;
      }
      rows.push(row);
    }
    return rows;
  }
  return { ...about, rowsOf };
}
