using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Analytics.States;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Tests.States;

public sealed class StateSampleTests
{
    private static readonly NeuronModel Neuron = SlowOscillation.Neuron;

    [Theory]
    [InlineData(true, 800)]
    [InlineData(false, 20)]
    public void EachStateAgreesWithTheTheory(bool isUp, double rateHz)
    {
        StateSample[] samples = [.. Enumerable.Range(1, 20).Select(seed =>
        {
            Trial trial = new SlowOscillation(seed, 30_000).Record();
            return Sample(trial, StateFinder.Find([trial], 1)!.Spans
                .Where(span => span.State == NetworkState.Up == isUp).Select(span => span.Interior(20, 1)));
        })];
        StateTheory[] theories = Array.ConvertAll(samples, Theory);
        void AssertHolds(double truth, Func<StateSample, Bounded> part) =>
            Assert.InRange(samples.Select(part).Count(each => each.Low <= truth && truth <= each.High), 16, 20);

        AssertHolds(rateHz * 1 * 3 / 1000, sample => sample.ConductanceNs);
        AssertHolds(theories.Average(theory => theory.SdMv), sample => sample.SdMv);
        Assert.Equal(1, samples.Average(sample => sample.EventArea!.AreaNsMs) / (1 * 3 * (1 + 0.5 * 0.5)), 0.06);
        Assert.InRange(theories.Count(theory => theory.PValue > 0.05), 18, 20);
    }

    [Fact]
    public void BurstsDepartFromTheTheory()
    {
        float[] voltageMv = SlowOscillation.Respond(Waveform.Constant(800), 10_000, new SimulationOptions { BurstSize = 2 });

        StateTheory theory = Theory(
            Sample(new Trial("0", voltageMv), Enumerable.Range(0, 20).Select(i => new SampleSpan(500 * i, 500 * i + 400))));

        // Geometric bursts of mean 2 add 2 to the 1 + cv^2 of single events.
        Assert.InRange(3.25 / 1.25, theory.SlowRatio.Low, theory.SlowRatio.High);
        Assert.InRange(theory.PValue, 0, 0.001);
    }

    [Fact]
    public void TheStateBeforeAStimulusIsFoundUnderDrift()
    {
        const int Length = 500, Stimulus = 200;
        var truth = new SlowOscillation(1, 100 * Length);
        Trial[] trials = [.. truth.Record().VoltageMv.Chunk(Length)
            .Select((sweep, i) => new Trial($"{i}", Array.ConvertAll(sweep, mv => mv + 0.2f * i)))];

        var found = PriorStates.Of(trials, new SampleSpan(Stimulus - 30, Stimulus), 1, null);

        Assert.True(found.AreDistinct);
        Assert.InRange(found.States.Where((state, i) => state == NetworkState.Up == truth.IsUp[i * Length + Stimulus - 25])
            .Count(), 96, 100);
    }

    private static StateSample Sample(Trial trial, IEnumerable<SampleSpan> interiors) => new(
        new Ensemble(new TimeGrid(0, 1, trial.VoltageMv.Length), [new Condition([0], [trial])]), _ => interiors, Neuron.Membrane,
        Neuron.Synapses[0]);

    private static StateTheory Theory(StateSample sample) =>
        StateTheory.Of(sample, Neuron, 0, 0, TestContext.Current.CancellationToken);
}
