using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Ingest;

namespace RecordingPipeline.Stages.Assembling;

/// <summary>Sweeps that received the same current.</summary>
/// <param name="CurrentPa">Without the noise of a recorded channel. One value if constant, else one per sample.</param>
/// <param name="Sweeps">In recording order.</param>
internal sealed record SweepGroup(float[] CurrentPa, IReadOnlyList<Sweep> Sweeps)
{
    private static readonly float[] NoCurrent = [0];

    public IEnumerable<string> Ids => Sweeps.Select(sweep => sweep.Id);

    /// <summary>Groups sweeps by their current, an unknown one counting as 0. The group nearest zero is first.</summary>
    public static List<SweepGroup> ByCurrent(IEnumerable<Sweep> sweeps, double stepMs)
    {
        List<List<(Sweep Sweep, CurrentTrace Current)>> groups = [];
        foreach (Sweep sweep in sweeps)
        {
            var current = new CurrentTrace(sweep.CurrentPa ?? NoCurrent, stepMs);
            var group = groups.Find(members => members[0].Current.Matches(current));
            if (group is null)
            {
                groups.Add(group = []);
            }

            group.Add((sweep, current));
        }

        return
        [
            .. groups
                .Select(members => new SweepGroup(
                    CurrentTrace.Idealise([.. members.Select(member => member.Current)]),
                    [.. members.Select(member => member.Sweep)]))
                .OrderBy(group => CurrentSize.MeanSquarePa2(group.CurrentPa)),
        ];
    }
}
