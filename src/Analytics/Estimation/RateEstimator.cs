using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>The synaptic input behind a set of traces, at each of their samples. NaN where no trial has a sample.</summary>
public sealed class RateEstimate
{
    internal RateEstimate(TimeGrid times, double[] conductanceNs, double[] rateHz)
    {
        Times = times;
        ConductanceNs = conductanceNs;
        RateHz = rateHz;
    }

    /// <summary>The time of each value, from 0.</summary>
    public TimeGrid Times { get; }

    /// <summary>The smoothed mean conductance.</summary>
    public IReadOnlyList<double> ConductanceNs { get; }

    /// <summary>The presynaptic rate, which is never negative.</summary>
    public IReadOnlyList<double> RateHz { get; }
}

/// <summary>The stages invert, smooth and deconvolve with their defaults, for traces held in memory.</summary>
public static class RateEstimator
{
    /// <summary>Estimates the rate of the model's one synapse type, taking its event size and kernel as known.</summary>
    /// <param name="model">The cell, with exactly one synapse type. Any rate that it has is ignored.</param>
    /// <param name="trialsMv">One or more repeats of equal length, with NaN for a missing sample. They are not changed.</param>
    /// <param name="sampleRateHz">Samples per second.</param>
    /// <exception cref="AnalysisException">The traces or the model do not allow an estimate.</exception>
    public static RateEstimate Estimate(NeuronModel model, IReadOnlyList<float[]> trialsMv, double sampleRateHz)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(trialsMv);
        if (model.Synapses.Count != 1)
        {
            throw new AnalysisException(
                "Traces at one current can give the rate of only one synapse type.", "Keep one in the model.");
        }

        if (trialsMv.Count == 0 || trialsMv.Any(trial => trial.Length != trialsMv[0].Length || trial.Any(float.IsInfinity)))
        {
            throw new AnalysisException(
                "The trials are absent, unequal in length or infinite.", "Pad or mark missing samples with NaN.");
        }

        var times = new TimeGrid(0, 1000 / Require.Positive(sampleRateHz, "sample rate in Hz"), trialsMv[0].Length);
        float[] currentPa = [.. Enumerable.Range(0, times.Count).Select(i => (float)model.CurrentPa.At(times[i]))];
        var ensemble = new Ensemble(times, [new Condition(currentPa, [.. trialsMv.Select(trial => new Trial("", trial))])]);
        CancellationToken never = CancellationToken.None;
        InputRecovery recovery = InputRecovery.Invert(ensemble, stride: 1, model, InversionMethod.Midpoint, never)
            .Smooth(new SmoothingOptions(), never)
            .Deconvolve(DeconvolutionMethod.Adaptive, never);
        var input = SynapticInput.Of(recovery, 0);
        return new RateEstimate(times, input.ConductanceNs!, input.RateHz!);
    }
}
