using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Fitting.Spectra;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Theory;

namespace RecordingPipeline.Analytics.Comparing;

/// <summary>Holds a single trace against the stationary prediction at its mean rate, with its blocks as repeats.</summary>
internal sealed class StationaryComparison
{
    private const double SampleStepMs = 1;
    private const int FewestTimesPerBlock = 16;
    private const int MostHistogramValues = 200_000;

    private readonly ModelPrediction prediction;
    private readonly NeuronFit fit;
    private readonly StationaryPrediction predicted;
    private readonly double blockMs;

    public StationaryComparison(NeuronFit fit, ModelPrediction prediction, CancellationToken cancellation)
    {
        (this.prediction, this.fit) = (prediction, fit);
        TimeGrid samples = prediction.Traces.Samples;
        CoarseTraces traces = fit.Data.Traces;
        int length = traces.Times.Count * traces.Spacing;
        int step = (int)Math.Clamp(SampleStepMs / samples.StepMs, 1, length / FewestTimesPerBlock + 1);
        var times = new TimeGrid(0, step * samples.StepMs, length / step);
        blockMs = length * samples.StepMs;

        double shownMs = Snapshots.MemoriesShown * prediction.Memory.MeanMs;
        int lags = (int)Math.Clamp(shownMs / times.StepMs, 2, Math.Max(times.Count / 2, 2));
        predicted = Predictor.Stationary(SteadyModel(), times.StepMs, lags, ModelPrediction.Options, cancellation);

        float[] traceMv = prediction.Traces.Trials.Single().VoltageMv;
        float[] Block(int block) => [.. Enumerable.Range(0, times.Count).Select(i => traceMv[block * length + i * step])];
        Blocks = new VoltageSample(
            times,
            [.. Enumerable.Range(0, traces.Conditions[0].Length).Select(Block)],
            Array.ConvertAll(predicted.Cumulants, value => Enumerable.Repeat(value, times.Count).ToArray()),
            prediction.Memory,
            prediction.PassiveMv(0));
    }

    public VoltageSample Blocks { get; }

    public StationaryReport Report(IReadOnlyList<TestOutcome> outcomes, int seed) => new(
        [.. Cumulants(seed)],
        StationarityPValue(outcomes),
        [.. Blocks.TrialsMv.Select((_, block) => prediction.Grid.StartMs + (block + 0.5) * blockMs)],
        Array.ConvertAll(Blocks.TrialsMv, block => Samples.Mean(block)),
        Array.ConvertAll(Blocks.TrialsMv, block => block.Where(float.IsFinite).StandardDeviation()));

    /// <summary>One of each over the whole trace, or none if it does not fluctuate.</summary>
    public (AutocorrelationCurve[] Autocorrelations, DensityComparison[] Densities) Illustrate(double meanMv, AddedVariance added)
    {
        int thinning = (int)((long)Blocks.TrialsMv.Length * Blocks.Times.Count / MostHistogramValues + 1);
        bool IsShown(float value, int t) => t % thinning == 0 && !float.IsNaN(value);
        double[] valuesMv = [.. Blocks.TrialsMv.SelectMany(block => block.Where(IsShown))];
        return valuesMv.Length == 0 || predicted.AutocovarianceMv2[0] + added.Total <= 0
            ? ([], [])
            : ([Autocorrelation(meanMv, added)], [Snapshots.Density(null, valuesMv, [.. predicted.Cumulants], added)]);
    }

    private NeuronModel SteadyModel()
    {
        Synapse AtMeanRate(Synapse synapse, int j) => synapse with { RateHz = Waveform.Constant(prediction.MeanRatesHz[j]) };
        return prediction.Neuron with
        {
            Synapses = [.. prediction.Neuron.Synapses.Select(AtMeanRate)],
            CurrentPa = Waveform.Constant(prediction.Traces.Conditions[0].MeanCurrentPa),
        };
    }

    /// <summary>0 if the injected current changes, and null if no test could be made.</summary>
    private double? StationarityPValue(IReadOnlyList<TestOutcome> outcomes)
    {
        if (prediction.Traces.Conditions[0].CurrentPa.Length > 1)
        {
            return 0;
        }

        double stretchMs = 4 * BandwidthSearch.MemoryMs(fit.Neuron.Synapses[0].Kernel);
        int stretch = (int)Math.Ceiling(stretchMs / fit.Data.Traces.Times.StepMs);
        double? serial = LongTrace.SteadinessPValue(fit.Measured.Model.Spectra[0].Source.Exposures[0], stretch);
        double? gain = outcomes.FirstOrDefault(outcome => outcome.Kind == TestKind.TrialGain)?.PValue;
        double[] pValues = [.. new[] { serial, gain }.OfType<double>()];
        return pValues.Length == 0 ? null : Tails.SmallestOf(pValues.Min(), pValues.Length);
    }

    private IEnumerable<StationaryCumulant> Cumulants(int seed)
    {
        foreach (var (i, (value, interval)) in LongTrace.Cumulants(Blocks.TrialsMv, seed).Index())
        {
            yield return new StationaryCumulant(i + 1, value, interval.Low, interval.High, predicted.Cumulants[i]);
        }
    }

    private AutocorrelationCurve Autocorrelation(double meanMv, AddedVariance added)
    {
        double[] expected = predicted.AutocovarianceMv2;
        double[] measured = LongTrace.Autocovariance(Blocks.TrialsMv, meanMv, expected.Length);
        return new AutocorrelationCurve(
            null,
            [.. expected.Select((_, lag) => lag * Blocks.Times.StepMs)],
            Array.ConvertAll(measured, value => value / measured[0]),
            [.. expected.Select((value, lag) => lag == 0 ? 1 : (value + added.Slow) / (expected[0] + added.Total))]);
    }
}
