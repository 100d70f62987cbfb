namespace RecordingPipeline.Analytics.Release;

/// <summary>Trains with the same intervals, whose amplitudes can be averaged stimulus by stimulus.</summary>
/// <param name="Members">The positions of its trains among all.</param>
/// <param name="StimuliMs">The times of the first of them.</param>
internal sealed record Protocol(int[] Members, double[] StimuliMs)
{
    /// <summary>Presynaptic spikes jitter about their current pulses by less than this.</summary>
    private const double SlackMs = 3;

    /// <summary>The commonest first.</summary>
    public static Protocol[] Of(IReadOnlyList<Train> trains)
    {
        List<List<int>> groups = [];
        foreach ((int index, Train train) in trains.Index().Where(entry => entry.Item.StimuliMs.Length > 0))
        {
            List<int>? group = groups.Find(members => Match(trains[members[0]].StimuliMs, train.StimuliMs));
            if (group is null)
            {
                groups.Add(group = []);
            }

            group.Add(index);
        }

        return [.. groups.OrderByDescending(group => group.Count)
            .Select(group => new Protocol([.. group], trains[group[0]].StimuliMs))];
    }

    /// <summary>The known amplitudes at one stimulus.</summary>
    public double[] AmplitudesMv(IReadOnlyList<Train> trains, int stimulus) =>
        [.. Members.Select(member => trains[member].AmplitudesMv[stimulus]).Where(double.IsFinite)];

    private static bool Match(double[] first, double[] second) => first.Length == second.Length
        && Enumerable.Range(1, first.Length - 1)
            .All(k => Math.Abs(first[k] - first[k - 1] - second[k] + second[k - 1]) < SlackMs);
}
