using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Fitting.Spectra;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Repeats;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>Prepares a recording for the fit, from a first estimate of its input.</summary>
internal static class FluctuationSource
{
    // Over one trace the estimated rate also follows the baseline's drift, which brings no shot noise with it.
    private const double MostInflationOfOneTrace = 1.5;

    /// <summary>Null when the recording is too short to measure fluctuations in.</summary>
    public static FluctuationData? Of(
        InputRecovery recovery, EqualisedTrials? equalised, double maxFrequencyHz, CancellationToken cancellation)
    {
        if (CoarseTraces.Of(recovery.Traces, maxFrequencyHz) is not { } traces)
        {
            return null;
        }

        if (equalised is not null)
        {
            traces = Equalise(traces, equalised);

            // Only the separation of two synapse types goes back to the samples.
            recovery = recovery.Raw.Count == 1 ? recovery : recovery with { Traces = equalised.Apply(recovery.Traces) };
        }

        double inflation = recovery.Rates.Max(rate => VarianceInflation(rate.Hz.Estimate));
        return new FluctuationData(
            traces,
            traces.AreBlocks ? Math.Min(inflation, MostInflationOfOneTrace) : inflation,
            recovery.Raw.Count == 1 ? null : neuron => Separate(recovery, neuron, cancellation));
    }

    private static CoarseTraces Equalise(CoarseTraces traces, EqualisedTrials equalised) => traces with
    {
        Conditions = [.. traces.Conditions.Select((trials, condition) => trials.Select((trial, index) =>
            trial with { VoltageMv = equalised.Apply(trial.VoltageMv, traces.Times, condition, index) }).ToArray())],
    };

    private static double VarianceInflation(Curve rate) =>
        rate.Mean > 0 ? rate.Values.Average(hz => hz * hz) / (rate.Mean * rate.Mean) : 1;

    /// <summary>The conductances of two synapse types under another neuron, smoothed as the first estimate was.</summary>
    private static MeanConductance[] Separate(InputRecovery recovery, NeuronModel neuron, CancellationToken cancellation)
    {
        static MeanConductance SmoothLike(ConductanceEstimate raw, SmoothedConductance earlier) => new(
            new LocalLinearSmoother(raw.Total).Smooth(earlier.BandwidthMs),
            SynapticInput.ErrorOfMean(raw.FoldErrors().Select(error => error.Mean)));

        var pair = ConductancePair.Recover(recovery.Traces, neuron, recovery.Traces.Samples.Count, cancellation);
        return [.. pair.Zip(recovery.Smoothed, SmoothLike)];
    }
}
