using CsCheck;
using RecordingPipeline.Analytics.Conditions;

namespace RecordingPipeline.Analytics.Tests.Conditions;

public class CumulativeDistributionTests
{
    [Fact]
    public void Shares_are_those_of_plain_counting_through_ties_and_thinning()
    {
        Gen.Select(Gen.Int[0, 300].Array[1, 3000], Gen.Int[-1, 301]).Sample((values, level) =>
        {
            var distribution = new CumulativeDistribution([double.NaN, .. values]);

            double counted = values.Count(value => value <= level) / (double)values.Length;
            Assert.Equal(counted, distribution.ShareUpTo(level), values.Length <= 500 ? 0 : 0.001 + 1e-12);
        }, seed: "0000000000001", iter: 100, threads: 1);
    }

    [Fact]
    public void Each_cell_counts_once_however_many_events_and_recordings_it_has()
    {
        CumulativeDistribution[] busy = [new(Enumerable.Repeat(1.0, 900)), new(Enumerable.Repeat(3.0, 100)), new([])];
        CumulativeDistribution[] quiet = [new([1, 3])];

        var (share, error) = CumulativeDistribution.MeanOverCells([busy, quiet], 2);

        Assert.Equal((0.9 + 0.5) / 2, share, 1e-12);
        Assert.Equal((0.9 - 0.5) / 2, error, 1e-12);
    }
}
