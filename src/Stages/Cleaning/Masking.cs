using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Cleaning;

/// <summary>
/// Replaces padding, spikes, artefacts and clipping with NaN. What is switched off is still looked for and reported.
/// </summary>
internal sealed class Masking(
    CleanStage settings, StageInput input, Workbench bench, StageLog log, CancellationToken cancellation)
{
    /// <summary>Sampled more slowly, a spike or an artefact can fall between two samples.</summary>
    private const double LongestStepMs = 1.001;

    private const double BeforeArtefactMs = 0.2;
    private const string TooSlow = "The sample rate is below 1 kHz.";

    private readonly TimeGrid samples = bench.Ensemble.Samples;
    private readonly Trial[] trials = [.. bench.Ensemble.Trials];
    private readonly PassiveLimits passive = PassiveLimits.Of(input.Neuron);

    private double SampleCount => (double)trials.Length * samples.Count;

    public void Run()
    {
        MaskPadding();
        MaskGivenTimes();

        // Masking a spike's clipped top first would hide its shape.
        List<SampleSpan>[] clipped = InEachTrial(trial => Clipping.Find(trial.VoltageMv));
        MaskArtefacts(MaskSpikes());
        MaskClipping(clipped);
        AccountForMissing();
    }

    private void MaskPadding()
    {
        float zeroMv = 0f - (float)input.Request.Input.JunctionPotentialMv;

        // A sweep of one value is a simulated trial without events, unless its repeats show that there should be noise.
        Lazy<bool> noisy = new(() => trials.Any(trial => Padding.IsNoisy(trial.VoltageMv)));
        bool IsBlank(Trial trial) => Samples.RunAround(trial.VoltageMv, 0).End == samples.Count && noisy.Value;
        List<SampleSpan>[] padding = InEachTrial(trial => IsBlank(trial)
            ? [new SampleSpan(0, samples.Count)]
            : Padding.Find(trial.VoltageMv, samples.StepMs, zeroMv));
        MaskShare("padding", "Padding", padding, settings.MaskPadding, settings.Limits.Padding,
            "Some times rest on fewer trials. The setting window can leave them out.");
    }

    private void MaskGivenTimes()
    {
        List<SampleSpan> spans = [];
        foreach (TimeWindow window in settings.Mask)
        {
            spans.Add(SampleSpan.Between(samples, window.StartMs, window.EndMs));
            string times = $"from {Words.Ms(window.StartMs)} to {Words.Ms(window.EndMs)}";
            if (spans[^1].Length == 0)
            {
                log.Warn("empty_mask", $"The mask {times} covers no sample of the analysed traces.");
            }
            else
            {
                log.Step($"Every trial was masked {times}.");
            }
        }

        Apply(InEachTrial(_ => spans), "given");
    }

    /// <summary>Returns each trial's peaks, by whether they turned out to be artefacts.</summary>
    private ILookup<bool, SampleSpan>[] MaskSpikes()
    {
        double seconds = (SampleCount - CountMissing()) * samples.StepMs / 1000;
        List<Spike>[] peaks = [.. bench.Ensemble.Conditions.SelectMany(condition => condition.Trials, FindPeaks)];
        var locking = new StimulusLocking(peaks, samples.StepMs);
        ILookup<bool, SampleSpan>[] byKind =
            [.. peaks.Select(found => found.ToLookup(
                peak => settings.SpikeThresholdMv is null && locking.IsArtefact(peak), peak => peak.Span))];
        bench.Spikes.AddRange(
            trials.Zip(byKind).SelectMany(each => each.Second[false], (each, span) => TimeOf(each.First, span)));
        int count = byKind.Sum(kinds => kinds[false].Count());
        string spikes = Words.Count(count, "spike");
        if (count > 0 && settings.MaskSpikes)
        {
            Apply([.. byKind.Select(kinds => Widen(kinds[false], settings.BeforeSpikeMs, settings.AfterSpikeMs))], "spike");
            log.Step(
                $"Masking removed {spikes}, each from {Words.Ms(settings.BeforeSpikeMs)} before its upstroke to "
                + $"{Words.Ms(settings.AfterSpikeMs)} after it had fallen halfway.");
        }
        else if (count > 0)
        {
            log.Warn(
                "not_masked",
                $"The traces hold {spikes}, NOT MASKED because mask_spikes is off. They count as synaptic input.");
        }

        bool measurable = count > 0 || samples.StepMs <= LongestStepMs || settings.SpikeThresholdMv is not null;
        bench.Report(
            new QualityCheck("spike_rate", "Spike rate", measurable ? count / seconds : null, settings.Limits.SpikeRateHz, "Hz")
            {
                Note = !measurable
                    ? TooSlow
                    : count == 0 ? null : $"{spikes}, {(settings.MaskSpikes ? "masked" : "not masked")}.",
            },
            "The model is of a passive membrane. Firing cuts off the largest depolarisations and leaves afterpotentials, so "
            + "the rate comes out low. Distrust the variance, the higher cumulants and what is fitted to them.",
            isMinor: input.Kind == RecordingKind.Steps);
        return byKind;
    }

    private SpikeTime TimeOf(Trial trial, SampleSpan spike)
    {
        ReadOnlySpan<float> voltageMv = trial.VoltageMv.AsSpan(spike.First, spike.Length);
        int peak = spike.First + voltageMv.IndexOf(Samples.Range(voltageMv).High);
        return new SpikeTime(trial.Id, samples[peak], samples[spike.First]);
    }

    private List<Spike> FindPeaks(Condition condition, Trial trial)
    {
        cancellation.ThrowIfCancellationRequested();
        var finder = new SpikeFinder(trial.VoltageMv, samples.StepMs);
        return settings.SpikeThresholdMv is { } thresholdMv
            ? finder.ByThreshold(thresholdMv)
            : finder.ByShape(passive, condition.CurrentPa);
    }

    private void MaskArtefacts(ILookup<bool, SampleSpan>[] peaks)
    {
        if (samples.StepMs > LongestStepMs)
        {
            bench.Report(
                new QualityCheck("artefacts", "Artefacts", null, 100 * settings.Limits.Artefacts, "%") { Note = TooSlow }, null);
            return;
        }

        List<SampleSpan>[] brief =
            InEachTrial(trial => Artefacts.Find(trial.VoltageMv, samples.StepMs, passive, settings.ArtefactHeightMv));

        // Spikes that the user chose to keep must not go as artefacts instead.
        List<SampleSpan>[] spans =
        [
            .. brief.Zip(peaks, (found, kinds) => Widen(
                [.. settings.MaskSpikes ? found : SampleSpan.ClearOf(found, SampleSpan.Merge(kinds[false])), .. kinds[true]],
                BeforeArtefactMs,
                settings.AfterArtefactMs)),
        ];
        MaskShare("artefacts", "Artefacts", spans, settings.MaskArtefacts, settings.Limits.Artefacts,
            "Look at the masked traces. If these are synaptic events, raise artefact_height or give the membrane's "
            + "time constant.",
            reason: "artefact");
    }

    private void MaskClipping(List<SampleSpan>[] clipped)
    {
        List<SampleSpan>[] left =
            [.. trials.Zip(clipped, (trial, spans) => spans.FindAll(span => CountPresent(trial, span) > 0))];
        MaskShare("clipping", "Clipping", left, settings.MaskClipping, settings.Limits.Clipping,
            "The largest deflections are lost, which biases every cumulant whether or not they are masked.");
    }

    private void MaskShare(
        string name, string description, List<SampleSpan>[] spans, bool mask, double limit, string advice, string? reason = null)
    {
        double share =
            trials.Zip(spans, (trial, found) => found.Sum(span => (double)CountPresent(trial, span))).Sum() / SampleCount;
        string where = $"{Words.Count(spans.Sum(found => found.Count), "span")} in "
            + Words.Sweeps(trials.Where((_, index) => spans[index].Count > 0).Select(trial => trial.Id));
        if (share > 0 && mask)
        {
            Apply(spans, reason ?? name);
            log.Step($"Masking removed {name}: {where}, {Words.Percent(share)} of all samples.");
        }
        else if (share > 0)
        {
            log.Warn("not_masked", $"The traces hold {name} ({where}), NOT MASKED because mask_{name} is off.");
        }

        bench.Report(
            new QualityCheck(name, description, 100 * share, 100 * limit, "%")
            {
                Note = share > 0 ? $"{where}, {(mask ? "masked" : "not masked")}." : null,
            },
            advice);
    }

    private void AccountForMissing()
    {
        int[] missing = [.. trials.Select(trial => Samples.CountMissing(trial.VoltageMv))];
        string[] empty = [.. trials.Where((_, index) => missing[index] == samples.Count).Select(trial => trial.Id)];
        if (empty.Length == trials.Length)
        {
            throw new AnalysisException(
                $"Cleaning masked every sample (as {Words.List(bench.Masks.Select(mask => mask.Reason).Distinct())}).",
                "Choose other sweeps or another window, or change the settings of the stage clean.");
        }

        if (empty.Length > 0)
        {
            bench.Drop(empty);
            log.Warn("empty_sweeps", $"The analysis leaves out {Words.Sweeps(empty)}, of which cleaning left nothing.");
        }

        bench.Report(
            new QualityCheck(
                "missing", "Missing or masked samples", 100 * missing.Sum(count => (double)count) / SampleCount,
                100 * settings.Limits.Missing, "%"),
            "The results rest on the remainder, which may not be typical of the whole.",
            isMinor: input.Kind == RecordingKind.Steps);
    }

    private static int CountPresent(Trial trial, SampleSpan span) =>
        span.Length - Samples.CountMissing(trial.VoltageMv.AsSpan(span.First, span.Length));

    private double CountMissing() => trials.Sum(trial => (double)Samples.CountMissing(trial.VoltageMv));

    private List<SampleSpan> Widen(IEnumerable<SampleSpan> spans, double beforeMs, double afterMs)
    {
        int In(double durationMs) => durationMs == 0 ? 0 : Samples.In(durationMs, samples.StepMs);
        return SampleSpan.Merge(spans.Select(span => span.Widen(In(beforeMs), In(afterMs), samples.Count)));
    }

    private List<SampleSpan>[] InEachTrial(Func<Trial, List<SampleSpan>> find) => Array.ConvertAll(trials, trial =>
    {
        cancellation.ThrowIfCancellationRequested();
        return find(trial);
    });

    private void Apply(List<SampleSpan>[] spans, string reason)
    {
        foreach ((Trial trial, List<SampleSpan> found) in trials.Zip(spans))
        {
            bench.Mask(trial, found, reason);
        }
    }
}
