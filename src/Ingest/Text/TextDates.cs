using System.Globalization;

namespace RecordingPipeline.Ingest.Text;

/// <summary>Sample times that pandas, polars and R write as dates, times of day or "0 days 00:00:00.000050".</summary>
internal sealed class TextDates
{
    /// <summary>Each column's first time. Seconds since the year 1 would not keep their microseconds in a double.</summary>
    private readonly Dictionary<int, long> origins = [];

    /// <summary>
    /// Whether the cells are times that change from row to row by less than a second, unlike a date of recording.
    /// </summary>
    public static bool AreSampleTimes(string[] cells)
    {
        long?[] ticks = [.. cells.Select(cell => Ticks(cell))];
        return ticks.Length > 1 && ticks.All(time => time is not null)
            && 2 * ticks.Zip(ticks.Skip(1)).Count(pair => pair.Second - pair.First is > 0 and < TimeSpan.TicksPerSecond)
                >= ticks.Length;
    }

    /// <summary>From the column's first time. Null if the cell is no time.</summary>
    public double? Seconds(ReadOnlySpan<char> cell, int column)
    {
        if (Ticks(cell) is not { } ticks)
        {
            return null;
        }

        origins.TryAdd(column, ticks);
        return (double)(ticks - origins[column]) / TimeSpan.TicksPerSecond;
    }

    private static long? Ticks(ReadOnlySpan<char> cell)
    {
        if (!cell.Contains(':'))
        {
            return null;
        }

        // Only the order year, month, day is read, since the others cannot be told apart.
        if (cell is [_, _, _, _, '-', ..])
        {
            return DateTimeOffset.TryParse(cell, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var date)
                ? date.UtcTicks
                : null;
        }

        string[] parts = cell.ToString().Split(" days ");
        return parts[^1].Split(':') is [string hours, string minutes, string seconds]
            && (Number(parts.Length > 1 ? parts[0] : "0") * 86_400) + (Number(hours) * 3600) + (Number(minutes) * 60)
                + Number(seconds) is { } total
            ? (long)Math.Round(total * TimeSpan.TicksPerSecond)
            : null;
    }

    private static double? Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;
}
