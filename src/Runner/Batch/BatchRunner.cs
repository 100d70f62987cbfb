using System.Diagnostics;
using Microsoft.Extensions.Logging;
using RecordingPipeline.Runner.Batch.Inputs;
using RecordingPipeline.Runner.Batch.Storage;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Stages.Planning;

namespace RecordingPipeline.Runner.Batch;

/// <summary>Runs a batch: finds the recordings, analyses those that changed, and writes the tables.</summary>
internal sealed class BatchRunner(ILogger<BatchRunner> log, IBatchProgress progress)
{
    public Analyzer Analyzer { get; init; } = RecordingAnalyzer.Run;

    /// <summary>What a run would do. It takes no lock and writes nothing.</summary>
    public BatchResult Plan(PipelineSettings pipeline, BatchOptions options, CancellationToken cancellation)
    {
        var output = new OutputFolder(pipeline.OutputDirectory);
        var fingerprints = new Fingerprinter(pipeline, new ContentHashes(output, scope: null));
        var planner = new BatchPlanner(output, fingerprints, options, JobsFor(pipeline, options));
        return new BatchResult(pipeline, planner.Plan(RecordingsOf(pipeline, options), cancellation));
    }

    /// <exception cref="OutputBusyException">Another run is writing the same results.</exception>
    public BatchResult Run(PipelineSettings pipeline, BatchOptions options, CancellationToken cancellation) =>
        Finish(pipeline, options, Analyse, cancellation);

    /// <summary>Writes the tables from the results that shards have left, and names the shards that have not finished.</summary>
    public BatchResult Merge(PipelineSettings pipeline, BatchOptions options, CancellationToken cancellation) =>
        Finish(pipeline, options, (session, _, states, _) => AccountForShards(session, states), cancellation);

    private static int JobsFor(PipelineSettings pipeline, BatchOptions options) =>
        options.Jobs ?? pipeline.Resources.Jobs ?? Environment.ProcessorCount;

    private BatchResult Finish(
        PipelineSettings pipeline,
        BatchOptions options,
        Action<BatchSession, BatchOptions, RecordingState[], CancellationToken> settlePending,
        CancellationToken cancellation)
    {
        IReadOnlyList<RecordingJob> recordings = RecordingsOf(pipeline, options);
        if (recordings.Count == 0)
        {
            // An unmounted share looks like this, and must not empty the tables.
            return new BatchResult(pipeline, []);
        }

        using var session = new BatchSession(pipeline, options.Shard, log, cancellation);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, session.LockLost);
        try
        {
            session.Tables.RequireRoomFor(BatchTables.NamesFor(pipeline));
            var planner = new BatchPlanner(session.Output, session.Fingerprints, options, JobsFor(pipeline, options));
            RecordingState[] states = planner.Plan(recordings, stop.Token);
            Array.ForEach(states, ReportTrouble);
            settlePending(session, options, states, stop.Token);
            stop.Token.ThrowIfCancellationRequested();
            var result = new BatchResult(pipeline, states);
            if (options.Shard is null)
            {
                BatchTables.Update(session, result, log);
                session.Hashes.Compact();
            }

            log.BatchFinished(result.Analysed, result.UpToDate, result.Failed, result.Postponed);
            return result;
        }
        catch (OperationCanceledException) when (session.LockLost.IsCancellationRequested)
        {
            throw new OutputBusyException($"This run's lock on {session.Output.Root} was removed, so it has stopped. Run again.");
        }
    }

    private IReadOnlyList<RecordingJob> RecordingsOf(PipelineSettings pipeline, BatchOptions options)
    {
        IReadOnlyList<RecordingJob> all = options.Recordings ?? FindRecordings(pipeline, options.MayBeEmpty);
        return options.Shard is { } shard ? [.. all.Where((_, index) => Shard.At(index, shard.Count) == shard)] : all;
    }

    private IReadOnlyList<RecordingJob> FindRecordings(PipelineSettings pipeline, bool mayBeEmpty)
    {
        FoundInputs inputs = InputFinder.Find(pipeline);
        if (inputs.Recordings.Count == 0 && !mayBeEmpty)
        {
            throw new SettingsException(
                $"No recording matches {string.Join(" or ", inputs.Unmatched)}, looking from {pipeline.BaseDirectory}. "
                + "Check the path. Hidden files, temporary files and vmpipe's own results are never inputs.");
        }

        foreach (string path in inputs.Unmatched)
        {
            log.NothingMatched(path);
        }

        return inputs.Recordings;
    }

    private void Analyse(BatchSession session, BatchOptions options, RecordingState[] states, CancellationToken cancellation)
    {
        if (options.Shard is { } shard)
        {
            new ShardNote(shard.Count).Write(session.Output.ShardNote, session.WorkFolder);
        }

        // What was in flight when a run died goes last, so that a file which kills the process cannot hold up the rest.
        int[] queue =
        [
            .. Enumerable.Range(0, states.Length).Where(index => states[index].Standing == Standing.Pending)
                .OrderBy(index => session.Interrupted.Contains(states[index].Job.Folder)),
        ];
        log.BatchStarted(queue.Length, states.Length);
        var processor = new RecordingProcessor(session, Analyzer, log);
        var budget = new MemoryBudget(MemoryBudget.BytesFor(session.Pipeline.Resources));
        int jobs = JobsFor(session.Pipeline, options);
        var sweeper = new GarbageSweeper(jobs);
        int done = 0;
        progress.Follow([.. queue.Select(index => states[index])], report =>
            Workers.ForEach(queue, jobs, (index, stop) => report(Process(index, stop)), cancellation));

        RecordingState Process(int index, CancellationToken stop)
        {
            using IDisposable room = budget.Reserve(MemoryBudget.Estimate(states[index].Bytes), stop);
            long started = Stopwatch.GetTimestamp();
            RecordingState state = states[index] = processor.Process(states[index], stop);
            int position = Interlocked.Increment(ref done);
            double seconds = Math.Round(Stopwatch.GetElapsedTime(started).TotalSeconds, 2);
            if (state is { Standing: Standing.Published, Failure: null })
            {
                log.RecordingAnalysed(position, queue.Length, state.Job.Source, seconds);
            }

            ReportTrouble(state);
            sweeper.SweepIfDue();
            return state;
        }
    }

    private void AccountForShards(BatchSession session, RecordingState[] states)
    {
        foreach ((int index, RecordingState state) in states.Index().Where(each => each.Item.Standing == Standing.Pending))
        {
            if (StateFile.Read<FaultNote>(session.Output.FaultNote(state.Job.Folder)) is { } note)
            {
                ReportTrouble(states[index] = state with { Standing = Standing.Faulted, Failure = note.Failure });
            }
        }

        var result = new BatchResult(session.Pipeline, states);
        if (StateFile.Read<ShardNote>(session.Output.ShardNote) is { Count: > 0 and int count }
            && result.UnfinishedShards(count) is { Count: > 0 } missing)
        {
            log.ShardsMissing(string.Join(", ", missing.Select(number => new Shard(number, count))));
        }
        else if (result.Pending > 0)
        {
            log.RecordingsMissing(result.Pending);
        }
    }

    private void ReportTrouble(RecordingState state)
    {
        if (state.Failure is { } failure)
        {
            log.RecordingFailed(state.Job.Source, failure.Cause, failure.Remedy);
        }
        else if (state.Standing == Standing.Postponed)
        {
            log.RecordingPostponed(state.Job.Source, state.Reason);
        }
    }
}
