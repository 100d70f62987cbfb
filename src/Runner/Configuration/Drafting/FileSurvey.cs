using RecordingPipeline.Analytics;
using RecordingPipeline.Ingest;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Configuration.Drafting;

/// <summary>Takes a file through the quick first stages, which are the ones that refuse, to learn whether it runs.</summary>
internal static class FileSurvey
{
    public static List<DraftInput> Of(RecordingJob file, CancellationToken cancellation)
    {
        if (file.Paths is not [string path])
        {
            return [new DraftInput(file.Source, "This folder cannot be listed. Check its permissions.")];
        }

        return Of(file.Source, path, channel: null, cancellation);
    }

    /// <summary>One input, or one for each protocol of a recording that mixes them.</summary>
    public static List<DraftInput> Of(string source, Recording recording, CancellationToken cancellation)
    {
        var protocols = recording.Sweeps.GroupBy(sweep => sweep.Protocol).ToList();
        return protocols.ConvertAll(sweeps => TryAnalysing(source, recording with { Sweeps = [.. sweeps] }, cancellation) with
        {
            Protocol = protocols.Count == 1 ? null : (sweeps.Key ?? "unnamed", [.. sweeps.Select(sweep => sweep.Id)]),
        });
    }

    /// <summary>A file of several series or sheets gives an input for each.</summary>
    private static List<DraftInput> Of(string source, string path, string? channel, CancellationToken cancellation)
    {
        try
        {
            return Of(source, RecordingReader.Read(path, new ReadOptions { Channel = channel }), cancellation)
                .ConvertAll(input => input with { Channel = channel });
        }
        catch (RecordingException refusal) when (refusal.Parts.Count > 0 && channel is null)
        {
            return [.. refusal.Parts.SelectMany(part => Of(source, path, part, cancellation))];
        }
        catch (RecordingException refusal)
        {
            string note = refusal.MissingSettings.Count > 0
                ? refusal.Cause
                : $"{refusal.Cause} {Remedies.ForFile(refusal.Remedy)}";
            return [new DraftInput(source, note) { Missing = refusal.MissingSettings, Channel = channel }];
        }
    }

    private static DraftInput TryAnalysing(string source, Recording recording, CancellationToken cancellation)
    {
        var request = new AnalysisRequest(
            [], new InputSettings(), new ModelSettings(), [new CleanStage(), new InvertStage()], Seed: 0, null);
        try
        {
            Analysis analysis = RecordingAnalyzer.Run(recording, request, cancellation);
            return new DraftInput(source, Describe(recording, analysis)) { Runs = true };
        }
        catch (AnalysisException refusal)
        {
            return new DraftInput(source, refusal.Message);
        }
    }

    private static string Describe(Recording recording, Analysis analysis)
    {
        double seconds = recording.Sweeps.Max(sweep => sweep.VoltageMv.Length) / recording.SampleRateHz;
        string content = $"{recording.Format}, channel '{recording.Channel}': {Words.Count(recording.Sweeps.Count, "sweep")} "
            + $"of {Words.Amount(seconds, "s")} at {Words.Amount(recording.SampleRateHz / 1000, "kHz")}.";
        int trials = analysis.Ensemble.TrialCount;
        bool hasSteps = analysis.Parameters[ParameterKey.LeakConductance].Origin == Origin.Measured;
        return content
            + (trials < recording.Sweeps.Count ? $" Only {trials} of them would be analysed; the report says why." : "")
            + (hasSteps ? " It has current steps, so other files of this cell can name it as measure_from." : "");
    }
}
