using Apache.Arrow;
using Apache.Arrow.Ipc;
using RecordingPipeline.Analytics.Conditions;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Reports.Conditions;

/// <summary>The sizes of one synapse type's detected events in one recording, and the intervals between them.</summary>
internal sealed record EventSample(string Synapse, CumulativeDistribution AmplitudesMv, CumulativeDistribution IntervalsMs);

/// <summary>Reads a recording's table of events back from its folder, so that a batch need not analyse it again.</summary>
internal static class EventsFile
{
    /// <summary>Empty if the recording has no such table.</summary>
    /// <exception cref="InvalidDataException">The table is damaged.</exception>
    public static EventSample[] Read(string folder)
    {
        string path = Path.Combine(folder, "events.arrow");
        try
        {
            return File.Exists(path) ? [.. Rows(path).GroupBy(row => row.Synapse).Select(Sample)] : [];
        }
        catch (Exception error) when (error is not (UnauthorizedAccessException or OperationCanceledException))
        {
            // Arrow's reader reports damage by whatever exception the bad offset happens to cause.
            throw new InvalidDataException($"{path} is not a table of events that this version of vmpipe can read.", error);
        }
    }

    // The rows are in order of trial and time. The gap between two trials is no interval.
    private static EventSample Sample(IGrouping<string, Row> events) => new(
        events.Key,
        new CumulativeDistribution(events.Select(row => Math.Abs(row.AmplitudeMv))),
        new CumulativeDistribution(events.Zip(events.Skip(1))
            .Where(pair => pair.First.Trial.Equals(pair.Second.Trial))
            .Select(pair => 1000 * (pair.Second.TimeS - pair.First.TimeS))));

    private static IEnumerable<Row> Rows(string path)
    {
        using var file = SharedFile.OpenRead(path);
        using var reader = new ArrowFileReader(file);
        while (reader.ReadNextRecordBatch() is { } batch)
        {
            using (batch)
            {
                IArrowArray trials = batch.Column("trial");
                var synapses = (StringArray)batch.Column("synapse");
                var times = (DoubleArray)batch.Column("time_s");
                var amplitudes = (DoubleArray)batch.Column("amplitude_mV");
                for (int i = 0; i < batch.Length; i++)
                {
                    object trial = trials is StringArray ids ? ids.GetString(i) : ((Int32Array)trials).Values[i];
                    yield return new Row(
                        trial, synapses.GetString(i), times.GetValue(i) ?? double.NaN, amplitudes.GetValue(i) ?? double.NaN);
                }
            }
        }
    }

    private readonly record struct Row(object Trial, string Synapse, double TimeS, double AmplitudeMv);
}
