'use strict';

// Steps through the events from the keyboard, and saves what was decided as the CSV that the setting `review` names.
(() => {
  const viewer = document.getElementById('viewer');
  const data = JSON.parse(document.getElementById('review-data').textContent);
  const control = name => viewer.querySelector(`[name=${name}]`);
  const [status, tally] = ['viewer-status', 'viewer-tally'].map(id => document.getElementById(id));
  const [traces, list] = [new ReviewTraces(data), new ReviewList(data)];
  const view = new ReviewView(viewer.querySelector('.plot-area'), point);
  const fileName = `${data.recording.split('/').at(-1).replace(/\.[^.]*$/, '')}.review.csv`;
  const endMs = data.startMs + data.samples * data.stepMs;
  const [narrowestMs, widestMs] = [10, Math.min(10000, endMs - data.startMs)];

  // The next run takes a row this near an onset to mean that event.
  const sameEventMs = 1;

  // The place is kept while no event is selected, so that stepping goes on from there.
  const state = { trial: 0, fromMs: data.startMs, widthMs: Math.min(300, widestMs), cursorMs: null, selected: null, place: -1 };
  let drawing = 0;
  let hasSaved = false;

  const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
  const seconds = timeMs => `${(timeMs / 1000).toFixed(4)} s`;

  function describe() {
    const { selected, place, cursorMs } = state;
    if (selected === null) {
      return cursorMs !== null ? `Cursor at ${seconds(cursorMs)}.` : list.events.length > 0 ? '' : 'No event was found.';
    }
    const size = selected.amplitudeMv === undefined ? 'to be measured in the next run'
      : `${Plot.format(selected.amplitudeMv, 3)} mV, score ${selected.score.toFixed(1)}`;
    const fate = { reject: ' Rejected.', add: ' Added.' }[selected.decision?.action] ?? '';
    return `Event ${place + 1} of ${list.events.length}: ${selected.type} at ${seconds(selected.timeMs)}, ${size}.${fate}`;
  }

  function advice() {
    if (list.decisions.size === 0 && list.csv() === list.saved && !hasSaved) return '';
    const counts = `${list.count('reject')} rejected and ${list.count('add')} added.`;
    if (list.csv() !== list.saved) return `${counts} Not saved yet.`;
    return !hasSaved ? counts : `${counts} Move ${fileName} beside pipeline.yaml, give this input the line `
      + `“review: ${fileName}”, and run again. With analyze, add --set review=${fileName}`;
  }

  async function draw() {
    state.fromMs = clamp(state.fromMs, data.startMs, endMs - state.widthMs);
    const { trial, fromMs, widthMs, cursorMs, selected } = state;
    const [toMs, turn] = [fromMs + widthMs, ++drawing];
    [status.textContent, tally.textContent, control('sweep').value] = [describe(), advice(), trial];
    control('reject').disabled = selected === null;
    control('reject').firstChild.textContent = { reject: 'Keep', add: 'Remove' }[selected?.decision?.action] ?? 'Reject';
    control('add').disabled = cursorMs === null;
    viewer.ariaBusy = true;
    const samples = await traces.between(trial, fromMs, toMs).catch(error => {
      status.textContent = error.message;
      return { timesMs: [fromMs], valuesMv: [null] };
    });
    if (turn !== drawing) return;
    view.show({ fromMs, toMs, cursorMs, selected, events: list.within(trial, fromMs, toMs) }, samples);
    viewer.ariaBusy = false;
  }

  function select(event) {
    Object.assign(state, { selected: event, place: list.events.indexOf(event), trial: event.trial, cursorMs: null });
  }

  // An onset stands a third of the way across, which leaves room for its decay.
  function go(place) {
    if (list.events.length === 0) return;
    select(list.events[clamp(place, 0, list.events.length - 1)]);
    state.fromMs = state.selected.timeMs - state.widthMs / 3;
  }

  function step(direction) {
    if (state.selected !== null || list.order !== 'time') return go(state.place + direction);
    const here = { trial: state.trial, timeMs: state.cursorMs ?? state.fromMs + state.widthMs / 3 };
    const next = list.events.findIndex(event => ReviewList.orders.time(event, here) > 0);
    go((next < 0 ? list.events.length : next) - (direction < 0 ? 1 : 0));
  }

  function placeCursor(timeMs) {
    Object.assign(state, { selected: null, cursorMs: clamp(timeMs, data.startMs, endMs) });
    if (timeMs < state.fromMs || timeMs > state.fromMs + state.widthMs) state.fromMs = timeMs - state.widthMs / 3;
  }

  function nearest(timeMs, withinMs) {
    const distance = event => Math.abs(event.timeMs - timeMs);
    return list.within(state.trial, timeMs - withinMs, timeMs + withinMs).sort((a, b) => distance(a) - distance(b));
  }

  function point(timeMs) {
    const [event] = nearest(timeMs, state.widthMs / 300);
    if (event) select(event);
    else placeCursor(timeMs);
    viewer.focus({ preventScroll: true });
    draw();
  }

  const focusMs = () => state.cursorMs ?? state.selected?.timeMs ?? state.fromMs + state.widthMs / 3;
  const nudge = direction => placeCursor(focusMs() + direction * state.widthMs / 300);

  function pan(direction) {
    Object.assign(state, { selected: null, cursorMs: null, fromMs: state.fromMs + direction * 0.8 * state.widthMs });
  }

  function zoom(factor) {
    const [aboutMs, widthMs] = [focusMs(), clamp(state.widthMs * factor, narrowestMs, widestMs)];
    Object.assign(state, { fromMs: aboutMs - (aboutMs - state.fromMs) * widthMs / state.widthMs, widthMs });
  }

  function reject() {
    const event = state.selected;
    if (event === null) return;
    list.toggle(event);
    if (list.events[state.place] !== event) placeCursor(event.timeMs);
  }

  function add(sign) {
    if (state.cursorMs === null) return;
    const same = nearest(state.cursorMs, sameEventMs)
      .find(event => event.type === ReviewList.typeOf(sign) && event.decision?.action !== 'reject');
    select(same ?? list.add(state.trial, state.cursorMs, sign));
  }

  function save() {
    [list.saved, hasSaved] = [list.csv(), true];
    const href = URL.createObjectURL(new Blob([list.saved], { type: 'text/csv' }));
    Object.assign(document.createElement('a'), { href, download: fileName }).click();
  }

  const keys = {
    arrowleft: isShifted => isShifted ? nudge(-1) : step(-1),
    arrowright: isShifted => isShifted ? nudge(1) : step(1),
    home: () => go(0),
    end: () => go(Infinity),
    x: reject,
    delete: reject,
    a: isShifted => add(isShifted ? -data.mainSign : data.mainSign),
    s: save,
    ',': () => pan(-1),
    '.': () => pan(1),
    '+': () => zoom(0.5),
    '=': () => zoom(0.5),
    '-': () => zoom(2),
  };
  viewer.addEventListener('keydown', event => {
    const action = keys[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey || event.target.matches('input, select')) return;
    event.preventDefault();
    action(event.shiftKey);
    draw();
  });

  function on(name, type, action) {
    control(name).addEventListener(type, ({ currentTarget }) => {
      action(currentTarget.value);
      viewer.focus({ preventScroll: true });
      draw();
    });
  }

  on('previous', 'click', () => step(-1));
  on('next', 'click', () => step(1));
  on('reject', 'click', reject);
  on('add', 'click', () => add(data.mainSign));
  on('save', 'click', save);
  on('time', 'change', text => text !== '' && placeCursor(1000 * Number(text)));
  on('sweep', 'change', trial => Object.assign(state, { trial: Number(trial), selected: null, cursorMs: null }));
  on('order', 'change', order => {
    list.sort(order);
    go(0);
  });
  addEventListener('beforeunload', event => list.csv() !== list.saved && event.preventDefault());

  control('sweep').append(...data.sweeps.map((id, trial) => new Option(`Sweep ${id}`, trial)));
  control('sweep').hidden = data.sweeps.length === 1;
  viewer.chart = view.chart;
  go(0);
  draw();
})();
