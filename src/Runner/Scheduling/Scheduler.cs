using System.Globalization;
using Microsoft.Extensions.Logging;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Batch.Inputs;
using RecordingPipeline.Runner.Batch.Storage;
using RecordingPipeline.Runner.Configuration;

namespace RecordingPipeline.Runner.Scheduling;

/// <summary>The loop of <c>serve</c>. One thread looks and runs by turns, so runs cannot overlap.</summary>
internal sealed class Scheduler(
    PipelineReloader pipelines,
    Func<PipelineSettings, BatchOptions, CancellationToken, BatchResult> runBatch,
    TimeProvider time,
    ILogger log)
{
    // Short steps, not one long sleep, so that a suspended machine or a corrected clock cannot make a run late.
    private static readonly TimeSpan LongestStep = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan FirstRetry = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromMinutes(10);

    private readonly InputWatcher watcher = new(time);
    private readonly long started = time.GetTimestamp();
    private Timetable? timetable;
    private bool isConfigured;
    private string? owedRun;
    private TimeSpan nextListing;
    private TimeSpan? retryAt;
    private TimeSpan retryDelay = FirstRetry;
    private bool isBackingOff;

    private PipelineSettings Pipeline => pipelines.Current;

    /// <summary>With no schedule there is nothing else to wait for, so the inputs are watched unasked.</summary>
    private WatchSettings? Watch => Pipeline.Watch ?? (Pipeline.Schedule is null ? new WatchSettings() : null);

    private TimeSpan Uptime => time.GetElapsedTime(started);

    public async Task RunAsync(CancellationToken cancellation)
    {
        try
        {
            while (true)
            {
                Step(cancellation);
                double stepMs = Math.Min(LongestStep.TotalMilliseconds, Watch?.IntervalMs ?? double.MaxValue);
                await Task.Delay(TimeSpan.FromMilliseconds(stepMs), time, cancellation);
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            log.Stopped();
        }
    }

    /// <summary>Looks at the pipeline file, the clock and the inputs, and runs the batch if any of them calls for it.</summary>
    public void Step(CancellationToken cancellation)
    {
        try
        {
            if (pipelines.Refresh(log))
            {
                (isConfigured, isBackingOff) = (false, false);
                owedRun = Watch is null ? owedRun : "the settings changed";
            }

            if (isBackingOff && Uptime < retryAt)
            {
                return;
            }

            isBackingOff = false;
            Configure();
            LookAtInputs();
            RunIfDue(cancellation);
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            // A busy folder, a full disk or an absent share may pass, and nobody is there to start the service again.
            log.RunFailed(error.GetBaseException().Message, retryDelay.TotalSeconds);
            isBackingOff = true;
            PlanRetry();
        }
    }

    private void Configure()
    {
        if (isConfigured)
        {
            return;
        }

        var output = new OutputFolder(Pipeline.OutputDirectory);
        timetable = Pipeline.Schedule is { } schedule ? new Timetable(schedule, output, time.GetUtcNow()) : null;
        (isConfigured, nextListing) = (true, TimeSpan.Zero);
        WarnOfDayAndWeekday();
        AnnounceNextRun();
        if (Watch is { } watch)
        {
            log.Watching(watch.IntervalMs / 1000);
        }
    }

    private void LookAtInputs()
    {
        if (Watch is not { } watch || Uptime < nextListing)
        {
            return;
        }

        FoundInputs inputs = InputFinder.Find(Pipeline);
        var paths = inputs.Recordings.SelectMany(job => job.Paths).Concat(inputs.NamedFiles);
        if (watcher.Observe(paths, TimeSpan.FromMilliseconds(watch.SettleMs)))
        {
            owedRun ??= "the inputs changed";
        }

        double pauseMs = watcher.IsWaiting ? Math.Min(watch.IntervalMs, watch.SettleMs) : watch.IntervalMs;
        nextListing = Uptime + TimeSpan.FromMilliseconds(pauseMs);
    }

    private void RunIfDue(CancellationToken cancellation)
    {
        DateTimeOffset now = time.GetUtcNow();
        bool isScheduled = timetable?.Next <= now;
        string? reason = isScheduled ? "it is scheduled" : owedRun ?? (retryAt <= Uptime ? "work was left over" : null);
        if (reason is null)
        {
            return;
        }

        log.RunTriggered(reason);
        var options = new BatchOptions { MayBeEmpty = true, IsSettled = Watch is null ? null : watcher.IsSettled };
        BatchResult result = runBatch(Pipeline, options, cancellation);
        owedRun = null;
        if (isScheduled)
        {
            timetable!.MarkDone(now);
            AnnounceNextRun();
        }

        if (result.Postponed > 0 || result.Recordings.Any(state => state.IsHeldOpen))
        {
            PlanRetry();
        }
        else
        {
            (retryAt, retryDelay) = (null, FirstRetry);
        }
    }

    private void PlanRetry()
    {
        retryAt = Uptime + retryDelay;
        retryDelay = TimeSpan.FromTicks(Math.Min(2 * retryDelay.Ticks, LongestRetry.Ticks));
    }

    private void AnnounceNextRun()
    {
        if (timetable?.Next is { } next)
        {
            string due = InScheduleZone(next);
            log.NextRun(due);
        }
    }

    private void WarnOfDayAndWeekday()
    {
        if (Pipeline.Schedule is not { } schedule || !schedule.NamesDayAndWeekday())
        {
            return;
        }

        List<string> times = [];
        for (DateTimeOffset after = time.GetUtcNow(); times.Count < 3 && schedule.NextAfter(after) is { } next; after = next)
        {
            times.Add(InScheduleZone(next));
        }

        log.DayAndWeekday(schedule.Cron!, string.Join(", ", times));
    }

    private string InScheduleZone(DateTimeOffset moment) => TimeZoneInfo.ConvertTime(moment, Pipeline.Schedule!.Zone())
        .ToString("yyyy-MM-dd HH:mm:ss zzz", CultureInfo.InvariantCulture);
}
