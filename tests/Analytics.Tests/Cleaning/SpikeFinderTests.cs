using CsCheck;
using MathNet.Numerics.Distributions;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Tests.Fitting;

namespace RecordingPipeline.Analytics.Tests.Cleaning;

public class SpikeFinderTests
{
    private const double StepMs = 0.05;

    private static readonly PassiveLimits Limits = PassiveLimits.Of(new SimulatedCell().Truth);

    [Fact]
    public void Each_spike_is_found_once_with_its_width_whether_or_not_it_overshoots()
    {
        Gen.Select(Gen.Double[0.5, 3], Gen.Double[45, 100], Gen.Double[12, 60].Array[1, 6]).Sample((widthMs, heightMv, gapsMs) =>
        {
            double[] peaksMs = [.. gapsMs.Select((_, i) => 20 + gapsMs[..i].Sum())];

            List<Spike> spikes = new SpikeFinder(Trace(peaksMs, widthMs, heightMv), StepMs).ByShape(Limits, [0]);

            Assert.Equal(peaksMs.Length, spikes.Count);
            Assert.All(spikes.Zip(peaksMs), pair =>
            {
                Assert.InRange(pair.Second - pair.First.Span.First * StepMs, widthMs / 2, 2.5 * widthMs);
                Assert.Equal(widthMs / 2, pair.First.Span.End * StepMs - pair.Second, 2 * StepMs);
                Assert.Equal(widthMs, pair.First.HalfWidthMs, 2 * StepMs);
                Assert.False(pair.First.IsAbrupt);
            });
        }, seed: "0000000000001", iter: 60, threads: 1);
    }

    [Fact]
    public void Synaptic_events_that_pass_a_usual_threshold_are_not_spikes()
    {
        SimulatedCell cell = new SimulatedCell()
            .With(SimulatedCell.Excitatory with { QuantalConductanceNs = 80, RateHz = Waveform.Constant(40) });
        SpikeFinder[] finders =
            [.. cell.Record(1).Trials.Select(trial => new SpikeFinder(trial.VoltageMv, cell.Samples.StepMs))];

        Assert.NotEmpty(finders.SelectMany(finder => finder.ByThreshold(-20)));
        Assert.Empty(finders.SelectMany(finder => finder.ByShape(Limits, [0])));
    }

    [Fact]
    public void A_passive_overshoot_that_ends_with_its_current_step_is_not_a_spike()
    {
        float[] currentPa = [.. Enumerable.Range(0, 4000).Select(i => i is >= 400 and < 900 ? 1100f : 0)];
        double v = -60;
        float[] voltageMv = [.. currentPa.Select(pA => (float)(v += StepMs / 20 * (-60 + pA / 10 - v)))];

        Assert.InRange(voltageMv.Max(), 15, 25);
        Assert.Empty(new SpikeFinder(voltageMv, StepMs).ByShape(Limits, currentPa));
    }

    [Fact]
    public void A_threshold_takes_just_the_peaks_above_it_and_a_glitch_is_marked_abrupt()
    {
        float[] voltageMv = Trace([50, 120], widthMs: 1, heightMv: 60);
        voltageMv[4000] = 40;
        var finder = new SpikeFinder(voltageMv, StepMs);

        Assert.Equal([false, false, true], finder.ByThreshold(-20).Select(spike => spike.IsAbrupt));
        Assert.InRange(Assert.Single(finder.ByThreshold(10)).Span.First, 3995, 4000);
    }

    /// <summary>Gaussian peaks of this full width at half height, on a noisy baseline of -65 mV.</summary>
    private static float[] Trace(double[] peaksMs, double widthMs, double heightMv)
    {
        var noise = new Normal(-65, 0.1, new Random(1));
        double Peaks(double timeMs) =>
            peaksMs.Sum(peakMs => heightMv * Math.Pow(2, -Math.Pow(2 * (timeMs - peakMs) / widthMs, 2)));
        return [.. Enumerable.Range(0, 7000).Select(i => (float)(noise.Sample() + Peaks(i * StepMs)))];
    }
}
