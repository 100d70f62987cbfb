'use strict';

// The events, and the decisions about them. A decision of an earlier review is kept even if it matched no event.
class ReviewList {
  static orders = {
    time: (a, b) => a.trial - b.trial || a.timeMs - b.timeMs,
    score: (a, b) => (a.score ?? Infinity) - (b.score ?? Infinity) || ReviewList.orders.time(a, b),
    size: (a, b) => Math.abs(b.amplitudeMv ?? 0) - Math.abs(a.amplitudeMv ?? 0) || ReviewList.orders.time(a, b),
  };

  constructor(data) {
    const column = (Type, name) => new Type(ReviewTraces.bytes(data[name]).buffer);
    const [trials, amplitudes, scores] = [[Int32Array, 'trials'], [Float32Array, 'amplitudesMv'], [Float32Array, 'scores']]
      .map(([Type, name]) => column(Type, name));
    this.data = data;
    this.decisions = new Set(data.decisions);
    this.events = Array.from(column(Float64Array, 'timesMs'), (timeMs, index) => ({
      trial: trials[index],
      timeMs,
      amplitudeMv: amplitudes[index],
      score: scores[index],
      type: ReviewList.typeOf(amplitudes[index]),
      decision: null,
    }));
    for (const { event, decision } of data.decided) this.events[event].decision = data.decisions[decision];
    this.sort('time');
    this.saved = this.csv();
  }

  static typeOf(sign) {
    return sign > 0 ? 'EPSP' : 'IPSP';
  }

  // An apostrophe keeps a spreadsheet from running a name as a formula.
  static field(text) {
    const guarded = /^[=+\-@']/.test(text) ? `'${text}` : text;
    return /[",;\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
  }

  sort(order) {
    this.order = order;
    this.events.sort(ReviewList.orders[order]);
  }

  decide(event, action) {
    event.decision = { sweep: this.data.sweeps[event.trial], timeMs: event.timeMs, action, type: event.type };
    this.decisions.add(event.decision);
  }

  // Rejects an event that was found, or takes back what was decided about it.
  toggle(event) {
    if (event.decision === null) return this.decide(event, 'reject');
    if (event.decision.action === 'add') this.events.splice(this.events.indexOf(event), 1);
    this.decisions.delete(event.decision);
    event.decision = null;
  }

  add(trial, timeMs, sign) {
    const event = { trial, timeMs, type: ReviewList.typeOf(sign) };
    this.decide(event, 'add');
    this.events.push(event);
    this.sort(this.order);
    return event;
  }

  within(trial, fromMs, toMs) {
    return this.events.filter(event => event.trial === trial && event.timeMs >= fromMs && event.timeMs <= toMs);
  }

  count(action) {
    return [...this.decisions].filter(decision => decision.action === action).length;
  }

  csv() {
    const { recording, sweeps } = this.data;
    const rows = [...this.decisions]
      .sort((a, b) => sweeps.indexOf(a.sweep) - sweeps.indexOf(b.sweep) || a.timeMs - b.timeMs)
      .map(({ sweep, timeMs, action, type }) =>
        [ReviewList.field(recording), ReviewList.field(sweep), (timeMs / 1000).toFixed(5), action, type].join(','));
    return ['recording,sweep,time_s,action,type', ...rows, ''].join('\n');
  }
}
