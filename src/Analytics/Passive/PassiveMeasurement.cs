using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Passive;

/// <summary>The membrane as measured from its responses to injected current.</summary>
/// <param name="Probe">The mean response.</param>
/// <param name="Fit">The fit to it.</param>
/// <param name="Used">The sweep and the amplitude of each response that was averaged.</param>
/// <param name="Baselines">Where the resting potential is read, first those of the responses.</param>
internal sealed record PassiveMeasurement(
    Probe Probe, ImpedanceFit Fit, IReadOnlyList<(string SweepId, double AmplitudePa)> Used, IReadOnlyList<HeldStretch> Baselines)
{
    /// <summary>
    /// A value less certain than this is little better than a typical one, and its interval is no longer linear.
    /// </summary>
    public const double WidestMargin = 0.4;

    /// <summary>The largest SD of Vm that passes for rest. More suggests synaptic input.</summary>
    public const double QuietMv = 0.7;

    /// <summary>Further than rest wanders within a recording, unless the cell is lost.</summary>
    private const double FurthestWanderMv = 15;

    private const double SameHoldingPa = 5;

    /// <summary>Larger deflections open voltage-gated channels.</summary>
    private const double LargestDeflectionMv = 10;

    /// <summary>A shorter step ends before 92% of the charging is done, so the resistance is an extrapolation.</summary>
    private const double FewestTimeConstants = 2.5;

    /// <summary>More would leave the bins of a probe too wide for the fast terms.</summary>
    private const double LongestWaveformMs = 16_000;

    private const int FewestSamples = 32;

    /// <summary>Otherwise the baselines are whole sweeps, less the fitted response.</summary>
    public bool IsFromSteps { get; private init; } = true;

    public bool HasLeak => Fit.InputResistanceMOhm.RelativeMargin <= WidestMargin;

    public bool HasTimeConstant => Fit.TimeConstantMs.RelativeMargin <= WidestMargin;

    /// <summary>How much Vm moves before the steps, as an SD. Synaptic input makes it large.</summary>
    public double FluctuationMv => Math.Sqrt(Robust.Median(Baselines.Select(before => Robust.Variance(before.LevelsMv))));

    /// <summary>Where the cell was held.</summary>
    public double HeldLevelMv => Robust.Mean(Baselines.Select(one => Robust.Mean(one.LevelsMv)));

    /// <summary>The mean of the baselines, less what the holding current adds to it.</summary>
    public double MeanLevelMv => Robust.Mean(Baselines.Select(one => Robust.Mean(one.LevelsMv)
        - Impedance.MvPerMOhmPa * (Fit.InputResistanceMOhm.Value + Fit.BridgeErrorMOhm.Value) * one.CurrentPa));

    /// <summary>Prefers small hyperpolarising steps. Null if no choice of steps gives even the input resistance.</summary>
    public static PassiveMeasurement? FromSteps(IReadOnlyList<StepTrial> trials, double stepMs)
    {
        // A lost cell lies far above the others.
        double healthyMv = Robust.Quantile(trials.Select(trial => Robust.Mean(trial.Before.LevelsMv)), 0.25);
        trials = [.. trials.Where(trial => Robust.Mean(trial.Before.LevelsMv) < healthyMv + 2 * FurthestWanderMv)];
        PassiveMeasurement? partial = null;
        foreach (StepTrial[] used in Choices(trials))
        {
            PassiveMeasurement? measured = Measure(used, trials, stepMs);
            if (measured is { HasLeak: true, HasTimeConstant: true })
            {
                return measured;
            }

            partial ??= measured is { HasLeak: true } ? measured : null;
        }

        return partial;
    }

    /// <summary>From repeats of any other current, such as a sine sweep or noise. Null unless it gives both constants.</summary>
    public static PassiveMeasurement? FromWaveform(
        float[] currentPa, IReadOnlyList<(string Id, float[] VoltageMv)> sweeps, double stepMs)
    {
        currentPa = currentPa[..Math.Min(currentPa.Length, Samples.In(LongestWaveformMs, stepMs))];
        var quiet = sweeps
            .Select(sweep => (sweep.Id, VoltageMv: sweep.VoltageMv[..Math.Min(sweep.VoltageMv.Length, currentPa.Length)]))
            .Where(sweep => sweep.VoltageMv.Length >= currentPa.Length
                && Samples.CountMissing(sweep.VoltageMv) <= currentPa.Length / 10
                && Samples.Range(sweep.VoltageMv).High < Samples.Mean(sweep.VoltageMv) + StepTrial.HighestMv)
            .ToList();
        float amplitudePa = currentPa.Max(value => Math.Abs(value - currentPa[0]));
        if (quiet.Count == 0 || currentPa.Length < FewestSamples || amplitudePa < 2 * CurrentTrace.SmallestDifferencePa)
        {
            return null;
        }

        var probe = new Probe(
            Array.ConvertAll(currentPa, value => (value - currentPa[0]) / amplitudePa),
            [],
            [.. quiet.Select(sweep => new ProbeResponse(amplitudePa, sweep.VoltageMv))],
            stepMs);
        if (FitWithin(probe, Math.Min(currentPa.Length * stepMs, 1000)) is not { } fit)
        {
            return null;
        }

        double[] responseMv = fit.WithElectrode.Respond(probe.Waveform, stepMs);
        HeldStretch Remainder(float[] voltageMv) => HeldStretch.Cut(
            [.. responseMv.Select((perPa, index) => (float)(voltageMv[index] - amplitudePa * perPa))],
            [currentPa[0]],
            new SampleSpan(0, currentPa.Length),
            stepMs);
        var measured = new PassiveMeasurement(
            probe,
            fit,
            [.. quiet.Select(sweep => (sweep.Id, (double)amplitudePa))],
            [.. quiet.Select(sweep => Remainder(sweep.VoltageMv))]);
        return measured is { HasLeak: true, HasTimeConstant: true } ? measured with { IsFromSteps = false } : null;
    }

    /// <summary>The quiet level of the baselines, less what the holding current adds to it through a resistance.</summary>
    public Measured RestingPotentialMv(double resistanceMOhm, IReadOnlyList<Synapse> synapses)
    {
        double[] rests =
        [
            .. Baselines.Select(one =>
                Baseline.QuietLevel(one.LevelsMv, synapses) - Impedance.MvPerMOhmPa * resistanceMOhm * one.CurrentPa),
        ];
        double scatter = rests.Length < 3
            ? double.NaN
            : Tails.Student95(rests.Length - 1) * Math.Sqrt(Robust.Variance(rests) / rests.Length);
        double held = Impedance.MvPerMOhmPa * Fit.InputResistanceMOhm.Margin * Baselines.Average(one => one.CurrentPa);
        return new Measured(Robust.Mean(rests), double.Hypot(scatter, held));
    }

    /// <summary>Whether another sweep's baseline shows the same resting state as those before the steps.</summary>
    public bool IsSameRest(HeldStretch other) => Math.Abs(other.CurrentPa - Baselines[0].CurrentPa) < SameHoldingPa
        && Math.Sqrt(Robust.Variance(other.LevelsMv)) < QuietMv + 2 * FluctuationMv
        && Math.Abs(Robust.Mean(other.LevelsMv) - Robust.Mean(Baselines[0].LevelsMv)) < FurthestWanderMv;

    /// <summary>The mean response and the fit at a typical amplitude, without level and trend. Times count from a step.</summary>
    public (double[] TimesMs, double[] DataMv, double[] FittedMv, double AmplitudePa) Curves()
    {
        double amplitudePa = Robust.Median(Used.Select(one => one.AmplitudePa));
        double onsetMs = IsFromSteps ? Array.IndexOf(Probe.Waveform, 1) * Probe.StepMs : 0;
        double[] timesMs = [.. Enumerable.Range(0, Probe.BinCount).Select(bin => Probe.TimeOf(bin) - onsetMs)];
        double[] fitted = Fit.WithElectrode.Terms
            .Select(term => Array.ConvertAll(Probe.Charging(term.TimeConstantMs), share => share * term.ResistanceMOhm))
            .Aggregate((sum, term) => [.. sum.Zip(term, (one, other) => one + other)]);
        (double level, double trend) =
            MathNet.Numerics.Fit.Line(timesMs, [.. Probe.MeanMOhm.Zip(fitted, (data, fit) => data - fit)]);
        double mvPerMOhm = Impedance.MvPerMOhmPa * amplitudePa;
        return (
            timesMs,
            [.. Probe.MeanMOhm.Zip(timesMs, (data, timeMs) => mvPerMOhm * (data - level - trend * timeMs))],
            Array.ConvertAll(fitted, value => mvPerMOhm * value),
            amplitudePa);
    }

    /// <summary>Small steps can drown in noise, in which case the larger are tried too.</summary>
    private static IEnumerable<StepTrial[]> Choices(IReadOnlyList<StepTrial> trials)
    {
        foreach (var sameSign in trials.GroupBy(trial => trial.StepPa > 0).OrderBy(group => group.Key))
        {
            double mvPerPa = Math.Abs(Robust.Median(sameSign.Select(trial => trial.DeflectionMv / trial.StepPa)));
            double largestPa = Math.Max(1.1 * sameSign.Min(trial => Math.Abs(trial.StepPa)), LargestDeflectionMv / mvPerPa);
            StepTrial[] earlier = [];
            foreach (double limitPa in (double[])[largestPa, 3 * largestPa])
            {
                // Only steps of about one length can be averaged, and the longest show the most.
                StepTrial[] used = sameSign.Where(trial => Math.Abs(trial.StepPa) <= limitPa)
                    .OrderByDescending(trial => trial.Timing.Step.Length)
                    .ToArray();
                used = [.. used.Where(trial => trial.Timing.Step.Length >= 0.8 * used[0].Timing.Step.Length)];
                if (used.Length > 0 && !used.SequenceEqual(earlier))
                {
                    yield return earlier = used;
                }
            }
        }
    }

    private static PassiveMeasurement? Measure(StepTrial[] used, IReadOnlyList<StepTrial> all, double stepMs)
    {
        int lead = used.Min(trial => trial.Timing.Lead.Length);
        int step = used.Min(trial => trial.Timing.Step.Length);

        // The edges of a recorded current are found to within a sample or two.
        bool endTogether = used.Max(trial => trial.Timing.Step.Length) - step <= Samples.In(Probe.SettlingMs, stepMs);
        int recovery = endTogether ? used.Min(trial => trial.Timing.End - trial.Timing.Step.End) : 0;
        var waveform = new float[lead + step + recovery];
        if (waveform.Length < FewestSamples)
        {
            return null;
        }

        waveform.AsSpan(lead, step).Fill(1);
        var probe = new Probe(
            waveform,
            [lead, lead + step],
            [.. used.Select(trial => new ProbeResponse(trial.StepPa, trial.VoltageMv.AsMemory(trial.Timing.Step.First - lead)))],
            stepMs);
        return FitWithin(probe, step * stepMs) is { } fit
            ? new PassiveMeasurement(
                probe,
                fit,
                [.. used.Select(trial => (trial.SweepId, trial.StepPa))],
                [.. used.Union(all).Select(trial => trial.Before)])
            : null;
    }

    /// <summary>A main term at either end of what the probe can show is not a measurement.</summary>
    private static ImpedanceFit? FitWithin(Probe probe, double durationMs) =>
        ImpedanceFit.Of(probe, durationMs / 2) is { TimeConstantMs.Value: var tauMs } fit
            && tauMs < durationMs / FewestTimeConstants
            && tauMs > 2 * ImpedanceFit.FastestMs(probe)
            ? fit
            : null;
}
