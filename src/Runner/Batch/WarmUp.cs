using RecordingPipeline.Ingest;
using RecordingPipeline.Reports;
using RecordingPipeline.Reports.Presenters;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Batch;

/// <summary>
/// Analyses a tiny made-up recording on a spare core while a batch starts, and discards the result. The runtime compiles each
/// method at its first call, and the workers would otherwise all wait for the same ones.
/// </summary>
internal static class WarmUp
{
    private const int Trials = 8;
    private const int Samples = 400;
    private const double SampleRateHz = 2000;

    private static int hasStarted;

    /// <summary>
    /// Begins with what every batch needs while its settings are loaded. Nothing waits for it, so neither its time nor its
    /// failure can touch the batch.
    /// </summary>
    public static PipelineSettings While(Func<PipelineSettings> load)
    {
        bool isWanted = Environment.ProcessorCount > 1 && Interlocked.Exchange(ref hasStarted, 1) == 0;
        Task? common = isWanted ? Task.Factory.StartNew(() => Run([]), TaskCreationOptions.LongRunning) : null;
        PipelineSettings pipeline = load();
        _ = common?.ContinueWith(_ => Run(pipeline.Stages), TaskContinuationOptions.LongRunning);
        return pipeline;
    }

    /// <summary>Uses default settings, since the user's could be costly or unfit for this recording.</summary>
    public static Analysis Run(IReadOnlyList<Stage>? stages)
    {
        Stage[]? defaults =
            stages is null ? null : [.. StageCatalog.All.Where(known => stages.Any(stage => stage.Name == known.Name))];
        var request = new AnalysisRequest([], new InputSettings(), new ModelSettings(), defaults, Seed: 0, ResultStepMs: null);
        Analysis analysis = RecordingAnalyzer.Run(MakeRecording(), request, CancellationToken.None);
        var report = new Report(analysis, PresenterCatalog.All);
        SummaryRow row = SummaryRow.Parse(SummaryJson.Of(report, new Provenance("", null, "")), folder: null);
        foreach (ResultTable table in report.Tables.Append(BatchTable.Of([row])))
        {
            table.WriteArrow(Stream.Null);
        }

        return analysis;
    }

    // Random pulses through two leaky sums. The simulator would itself have to be compiled first.
    private static Recording MakeRecording()
    {
        var random = new Random(0);
        Sweep MakeSweep(int trial)
        {
            var voltageMv = new float[Samples];
            float drive = 0, depolarisation = 0;
            foreach (ref float sample in voltageMv.AsSpan())
            {
                drive = 0.85f * drive + (random.Next(10) == 0 ? 0.2f : 0);
                depolarisation = 0.97f * depolarisation + drive;
                sample = -65 + depolarisation + 0.1f * random.NextSingle();
            }

            return new Sweep($"{trial}", voltageMv);
        }

        return new Recording("", "", "", SampleRateHz, [.. Enumerable.Range(0, Trials).Select(MakeSweep)]);
    }
}
