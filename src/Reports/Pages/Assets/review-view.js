'use strict';

// Draws a span of one sweep, with a mark at each event's onset and a cursor.
class ReviewView {
  static colours = { EPSP: '#d55e00', IPSP: '#0072b2', reject: '#7b8794', add: '#009e73' };

  // With less, a quiet span would show its noise as if it were events.
  static leastRangeMv = 0.5;

  // `onPoint` receives the time that was clicked, in ms.
  constructor(element, onPoint) {
    this.scene = { fromMs: 0, toMs: 1, cursorMs: null, events: [], selected: null };
    const size = () => ({ width: element.clientWidth, height: 280 });
    const axis = (label, layout) => ({
      ...layout,
      label,
      labelSize: 18,
      font: Plot.font,
      labelFont: Plot.font,
      stroke: '#3e4c59',
      grid: { stroke: '#edf0f3', width: 1 },
      ticks: { stroke: '#9aa5b1', width: 1, size: 4 },
      values: (_, ticks) => Plot.tickLabels(ticks),
    });
    this.chart = new uPlot({
      ...size(),
      padding: [8, 16, 0, 0],
      legend: { show: false },
      scales: {
        x: { time: false, range: () => [this.scene.fromMs / 1000, this.scene.toMs / 1000] },
        y: { range: (_, min, max) => ReviewView.verticalRange(min ?? 0, max ?? 0) },
      },
      axes: [axis('Time (s)', { size: 28, space: 80 }), axis('Vm (mV)', { size: 52, space: 30 })],
      series: [{}, { stroke: '#1f2933', width: 1, pxAlign: 0, points: { show: false } }],
      cursor: { y: false, points: { show: false }, drag: { x: false, y: false }, bind: { dblclick: () => null } },
      hooks: { draw: [chart => this.drawMarks(chart)] },
    }, [[0], [null]], element);
    const { over } = this.chart;
    over.addEventListener('click', ({ clientX }) =>
      onPoint(1000 * this.chart.posToVal(clientX - over.getBoundingClientRect().left, 'x')));
    new ResizeObserver(() => requestAnimationFrame(() => element.clientWidth > 0 && this.chart.setSize(size()))).observe(element);
  }

  static verticalRange(min, max) {
    const range = Math.max(max - min, ReviewView.leastRangeMv);
    return [(min + max) / 2 - 0.55 * range, (min + max) / 2 + 0.68 * range];
  }

  show(scene, { timesMs, valuesMv }) {
    this.scene = scene;
    this.chart.setData([timesMs.map(timeMs => timeMs / 1000), valuesMv]);
  }

  drawMarks(chart) {
    const { ctx, bbox } = chart;
    const pixel = uPlot.pxRatio;
    const across = timeMs => chart.valToPos(timeMs / 1000, 'x', true);
    const rule = (x, colour, dash) => {
      Object.assign(ctx, { strokeStyle: colour, lineWidth: pixel });
      ctx.setLineDash(dash.map(length => length * pixel));
      ctx.stroke(new Path2D(`M${x} ${bbox.top + 16 * pixel}V${bbox.top + bbox.height}`));
    };
    ctx.save();
    Object.assign(ctx, { textAlign: 'center', textBaseline: 'top' });
    for (const event of this.scene.events) {
      const action = event.decision?.action;
      const isSelected = event === this.scene.selected;
      ctx.fillStyle = ReviewView.colours[action ?? event.type];
      ctx.font = `bold ${(isSelected ? 17 : 12) * pixel}px sans-serif`;
      ctx.fillText({ reject: '×', add: '+' }[action] ?? (event.type === 'EPSP' ? '▲' : '▼'), across(event.timeMs), bbox.top);
      rule(across(event.timeMs), ctx.fillStyle + (isSelected ? '' : '40'), []);
    }
    if (this.scene.cursorMs !== null) rule(across(this.scene.cursorMs), '#1f2933', [4, 4]);
    ctx.restore();
  }
}
