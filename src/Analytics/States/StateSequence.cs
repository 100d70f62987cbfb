using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.States;

/// <summary>A stay in one state, in the blocks of a <see cref="LevelTrace"/>.</summary>
internal readonly record struct Stay(SampleSpan Blocks, NetworkState State, bool IsWhole);

/// <summary>
/// Cuts levels into stays by the Viterbi algorithm. A block counts for the side of the threshold that it lies on, and each
/// transition has a price, so a brief excursion is ignored and every transition falls on a crossing of the threshold.
/// </summary>
internal static class StateSequence
{
    // A burst of masked spikes is bridged. A longer gap could hide a whole state.
    private const double LongestGapMs = 200;

    // A block counts in full from this share of the separation on, so that a stay is judged by its time and not its height.
    private const double FullEvidenceShare = 0.1;

    public static List<Stay> Of(LevelTrace trace, double[] levelsMv, double thresholdMv, double separationMv, double shortestMs)
    {
        double Evidence(double levelMv) => Math.Clamp((levelMv - thresholdMv) / (FullEvidenceShare * separationMv), -1, 1);

        List<Stay> stays = [];
        foreach (SampleSpan stretch in Stretches(trace))
        {
            // A masked spike counts as its surroundings do. It may take most of a brief up state.
            double[] evidence = Curve.BridgeGaps(Array.ConvertAll(levelsMv[stretch.First..stretch.End], Evidence));
            bool[] isUp = BestPath(evidence, shortestMs / trace.BlockMs / 2);
            for (int first = 0, end; first < isUp.Length; first = end)
            {
                end = Array.IndexOf(isUp, !isUp[first], first) is >= 0 and var change ? change : isUp.Length;
                var blocks = new SampleSpan(stretch.First + first, stretch.First + end);
                stays.Add(new Stay(blocks, isUp[first] ? NetworkState.Up : NetworkState.Down, first > 0 && end < isUp.Length));
            }
        }

        return stays;
    }

    /// <summary>The path with the most evidence in its up blocks, less the price of its transitions.</summary>
    public static bool[] BestPath(double[] evidence, double price)
    {
        // With two states only the lead of the best path that ends up over the best that ends down is needed.
        var leads = new double[evidence.Length];
        for (int block = 0; block < evidence.Length; block++)
        {
            leads[block] = evidence[block] + (block == 0 ? 0 : Math.Clamp(leads[block - 1], -price, price));
        }

        var isUp = new bool[evidence.Length];
        for (int block = evidence.Length - 1; block >= 0; block--)
        {
            isUp[block] = block == evidence.Length - 1 || Math.Abs(leads[block]) > price ? leads[block] > 0 : isUp[block + 1];
        }

        return isUp;
    }

    private static IEnumerable<SampleSpan> Stretches(LevelTrace trace)
    {
        for (int start = 0; start < trace.LevelsMv.Length; start += trace.BlocksPerTrial)
        {
            SampleSpan? open = null;
            foreach (int block in Enumerable.Range(start, trace.BlocksPerTrial).Where(b => !double.IsNaN(trace.LevelsMv[b])))
            {
                if (open is { } before && (block - before.End) * trace.BlockMs > LongestGapMs)
                {
                    yield return before;
                    open = null;
                }

                open = new SampleSpan(open?.First ?? block, block + 1);
            }

            if (open is { } last)
            {
                yield return last;
            }
        }
    }
}
