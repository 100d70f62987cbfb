using Microsoft.Extensions.Logging;

namespace RecordingPipeline.Runner.Scheduling;

/// <summary>What <c>serve</c> reports between runs.</summary>
internal static partial class ServeLog
{
    [LoggerMessage(LogLevel.Information, "Watching the inputs every {Seconds} s.")]
    public static partial void Watching(this ILogger log, double seconds);

    [LoggerMessage(LogLevel.Information, "The next scheduled run is due at {Due}.")]
    public static partial void NextRun(this ILogger log, string due);

    [LoggerMessage(LogLevel.Warning, "The schedule '{Cron}' runs only when both its day and its weekday match, "
        + "where cron would run on either. The next three times are {Times}. Put * for one of the two if that is too seldom.")]
    public static partial void DayAndWeekday(this ILogger log, string cron, string times);

    [LoggerMessage(LogLevel.Information, "Running, because {Reason}.")]
    public static partial void RunTriggered(this ILogger log, string reason);

    [LoggerMessage(LogLevel.Error, "{Problem} Trying again in {Seconds} s.")]
    public static partial void RunFailed(this ILogger log, string problem, double seconds);

    [LoggerMessage(LogLevel.Information, "Took up the edited {Path}.")]
    public static partial void PipelineReloaded(this ILogger log, string path);

    [LoggerMessage(LogLevel.Error, "{Problem} Going on with the last good settings.")]
    public static partial void PipelineBroken(this ILogger log, string problem);

    [LoggerMessage(LogLevel.Information, "Stopped.")]
    public static partial void Stopped(this ILogger log);
}
