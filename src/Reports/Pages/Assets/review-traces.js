'use strict';

// The samples that TracePacker packed, unpacked a piece at a time as they come into view.
class ReviewTraces {
  static mostKept = 12;

  constructor(data) {
    this.data = data;
    this.pieces = new Map();
  }

  static bytes(base64) {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
    return bytes;
  }

  // A page on disk may run a script beside it, but may not read a file.
  static load(index) {
    return new Promise((resolve, reject) => {
      const script = Object.assign(document.createElement('script'), { src: `traces/${index}.js` });
      script.onload = () => resolve(script.piece);
      script.onerror = () =>
          reject(new Error('This part of the trace is in the folder “traces”, which must be beside this page.'));
      document.head.append(script);
      script.addEventListener('load', () => script.remove());
    });
  }

  async unpack(index) {
    const [newLevel, missing, largestChange] = [254, 255, 126];
    const packed = ReviewTraces.bytes(this.data.pieces[index] ?? await ReviewTraces.load(index));
    const stream = new Response(packed).body.pipeThrough(new DecompressionStream('deflate'));
    const codes = new DataView(await new Response(stream).arrayBuffer());
    const values = new Float32Array(this.data.samplesPerPiece);
    for (let at = 0, sample = 0, level = 0; at < codes.byteLength; sample++) {
      const code = codes.getUint8(at++);
      if (code === newLevel) [level, at] = [codes.getInt32(at, true), at + 4];
      else if (code !== missing) level += code - largestChange;
      values[sample] = code === missing ? NaN : level * this.data.stepMv;
    }
    return values;
  }

  piece(index) {
    const piece = this.pieces.get(index) ?? this.unpack(index);
    this.pieces.delete(index);
    this.pieces.set(index, piece);
    if (this.pieces.size > ReviewTraces.mostKept) this.pieces.delete(this.pieces.keys().next().value);
    return piece;
  }

  // The times in ms and the potentials in mV of a sweep's samples in a span. A masked one is null.
  async between(trial, fromMs, toMs) {
    const { startMs, stepMs, samples, samplesPerPiece } = this.data;
    const first = Math.max(0, Math.floor((fromMs - startMs) / stepMs));
    const end = Math.min(samples, Math.ceil((toMs - startMs) / stepMs) + 1);
    const [timesMs, valuesMv] = [[], []];
    let piece = null;
    for (let sample = first; sample < end; sample++) {
      const place = trial * samples + sample;
      if (piece === null || place % samplesPerPiece === 0) piece = await this.piece(Math.floor(place / samplesPerPiece));
      const value = piece[place % samplesPerPiece];
      timesMs.push(startMs + sample * stepMs);
      valuesMv.push(Number.isNaN(value) ? null : value);
    }
    return { timesMs, valuesMv };
  }
}
