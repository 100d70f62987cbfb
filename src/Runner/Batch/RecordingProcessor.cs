using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Reports;
using RecordingPipeline.Runner.Batch.Storage;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Runner.Batch;

internal delegate Analysis Analyzer(AnalysisRequest request, CancellationToken cancellation);

/// <summary>Takes one recording from its files to a published folder. Only a full disk or a request to stop escapes it.</summary>
internal sealed class RecordingProcessor(BatchSession session, Analyzer analyze, ILogger log)
{
    // Results are held back until their input is this old and still unchanged, in case its writer only paused.
    private static readonly TimeSpan QuietTime = TimeSpan.FromSeconds(1);

    private readonly ConcurrentStack<SweepArrays> idleArrays = [];

    private PipelineSettings Pipeline => session.Pipeline;

    public RecordingState Process(RecordingState state, CancellationToken cancellation)
    {
        RecordingJob job = state.Job;
        SweepArrays arrays = idleArrays.TryPop(out SweepArrays? idle) ? idle : new();
        try
        {
            RecordingState outcome = Attempt(state, arrays, cancellation);
            if (File.Exists(session.Output.FaultNote(job.Folder)))
            {
                Disk.Real.Delete(session.Output.FaultNote(job.Folder));
            }

            return outcome;
        }
        catch (Exception thrown)
        {
            cancellation.ThrowIfCancellationRequested();
            Exception error = Failures.Unwrap(thrown);
            if (Failures.IsDiskFull(error))
            {
                throw new IOException(
                    $"The disk of {session.Output.Root} is full. Finished results are kept: make room and run again.", error);
            }

            log.ErrorTrace(job.Source, error);
            Failure failure = Failures.Of(error, job, Pipeline.BaseDirectory);
            new FaultNote(failure).Write(session.Output.FaultNote(job.Folder), session.WorkFolder);
            return state with { Standing = Standing.Faulted, Failure = failure, IsHeldOpen = error is FileInUseException };
        }
        finally
        {
            arrays.TakeBack();
            idleArrays.Push(arrays);
            session.Results.DiscardDraft(job.Folder);
        }
    }

    private RecordingState Attempt(RecordingState state, SweepArrays arrays, CancellationToken cancellation)
    {
        RecordingJob job = state.Job;
        string draft = session.Results.BeginDraft(job.Folder);
        FileStamp?[] stamps = StampsOf(job);
        Fingerprint madeFrom = session.Fingerprints.Of(job, cancellation);
        InputEntry entry = Pipeline.Inputs[job.Entry];
        var provenance = new Provenance(job.Source, madeFrom.InputHash(), madeFrom.Tool)
        {
            Labels = entry.Labels,
            Settings = session.Fingerprints.SettingsOf(job).ToJson(),
        };

        Failure? refusal = null;
        try
        {
            Analysis analysis = analyze(Pipeline.RequestFor(entry, job.Paths) with { Arrays = arrays }, cancellation);
            var settings = session.Fingerprints.SettingsOf(job).ToJson(analysis.Stages);
            RecordingOutput.Write(draft, analysis, provenance with { Settings = settings }, Pipeline.Output);
        }
        catch (Exception error) when (Failures.IsRefusal(Failures.Unwrap(error)))
        {
            refusal = Failures.Of(Failures.Unwrap(error), job, Pipeline.BaseDirectory);
            RecordingOutput.Write(session.Results.BeginDraft(job.Folder), refusal, provenance, Pipeline.Output);
        }

        WaitUntilQuiet(stamps, cancellation);
        if (!stamps.SequenceEqual(StampsOf(job)))
        {
            return state with { Standing = Standing.Postponed, Reason = "it changed while it was being analysed" };
        }

        session.Results.Publish(job.Folder, madeFrom, refusal);
        return state with { Standing = Standing.Published, MadeFrom = madeFrom, Failure = refusal };
    }

    private FileStamp?[] StampsOf(RecordingJob job) => [.. session.Fingerprints.FilesOf(job).Select(FileStamp.Of)];

    private static void WaitUntilQuiet(FileStamp?[] stamps, CancellationToken cancellation)
    {
        // A date far in the future comes from a wrong clock, and waiting for it would slow every file of the batch.
        TimeSpan youngest = stamps.Select(stamp => stamp?.Age ?? QuietTime)
            .Where(age => age > -QuietTime).Append(QuietTime).Min();
        if (youngest < QuietTime)
        {
            cancellation.WaitHandle.WaitOne(QuietTime - youngest);
        }

        cancellation.ThrowIfCancellationRequested();
    }
}
