using Cronos;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Scheduling;

/// <summary>When <c>serve</c> runs the batch.</summary>
internal sealed record ScheduleSettings : ICheckedSettings
{
    [Setting("cron", "Minute, hour, day, month and weekday, such as \"0 2 * * *\". A sixth field in front gives seconds.")]
    public string? Cron { get; init; }

    [Setting("time_zone", "The zone that the cron times are in, such as Europe/Paris. By default, the machine's.")]
    public string? TimeZone { get; init; }

    public TimeZoneInfo Zone() => TimeZone is null ? TimeZoneInfo.Local : TimeZoneInfo.FindSystemTimeZoneById(TimeZone);

    /// <summary>The first scheduled time after the given one. A time that daylight saving skips or repeats comes once.</summary>
    public DateTimeOffset? NextAfter(DateTimeOffset time) => Cron is null ? null : Parse(Cron).GetNextOccurrence(time, Zone());

    /// <summary>Whether cron would run on days that have either the day or the weekday, where we need both.</summary>
    /// <remarks>By crontab(5), it does so when neither field starts with a star.</remarks>
    public bool NamesDayAndWeekday() =>
        FieldsOf(Cron ?? "") is [_, _, .., [not ('*' or '?'), ..], _, [not ('*' or '?'), ..]];

    public IEnumerable<(string Key, string Problem)> Check()
    {
        if (CronProblem() is { } problem)
        {
            yield return ("cron", $"{problem} Write minute, hour, day, month and weekday: \"0 2 * * *\" is 02:00 every day.");
        }

        if (TimeZone is not null && !TimeZoneInfo.TryFindSystemTimeZoneById(TimeZone, out _))
        {
            yield return ("time_zone", $"This machine knows no time zone '{TimeZone}'. Use a name such as Europe/Paris or UTC.");
        }
    }

    private string? CronProblem()
    {
        if (string.IsNullOrWhiteSpace(Cron))
        {
            return "A schedule needs cron.";
        }

        try
        {
            return Parse(Cron).GetNextOccurrence(DateTime.UnixEpoch) is null ? $"'{Cron}' names a day that never comes." : null;
        }
        catch (CronFormatException error)
        {
            return $"'{Cron}' cannot be read. {error.Message}";
        }
    }

    private static string[] FieldsOf(string cron) => cron.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);

    private static CronExpression Parse(string cron) =>
        CronExpression.Parse(cron, FieldsOf(cron).Length == 6 ? CronFormat.IncludeSeconds : CronFormat.Standard);
}
