using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Events.Search;
using RecordingPipeline.Analytics.Events.Shapes;
using RecordingPipeline.Analytics.Evoked;
using RecordingPipeline.Analytics.Fitting.Spectra;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Tests.Numerics;

/// <summary>Vectorised kernels against their definitions, at sizes that do and do not fill whole vectors.</summary>
public sealed class TunedKernelTests
{
    private readonly Random random = new(18);

    [Theory]
    [InlineData(3)]
    [InlineData(int.MaxValue)]
    public void Quantiles_match_MathNet_with_and_without_ties(int levels)
    {
        foreach (int count in Enumerable.Range(1, 40).Append(5000))
        {
            double[] values = [.. Enumerable.Range(0, count).Select(_ => (double)random.Next(levels) / levels)];
            Assert.All(
                [0, 0.01, 0.25, 0.5, 0.9, 1],
                fraction => Assert.Equal(values.Quantile(fraction), OrderStatistics.Quantile([.. values], fraction), 1e-12));
        }
    }

    [Fact]
    public void Sums_in_a_fixed_order_match_plain_sums()
    {
        foreach (int length in Enumerable.Range(0, 80).Append(1003))
        {
            float[] x = Noise(length), y = Noise(length);
            double[] wideX = [.. x.Select(value => (double)value)], wideY = [.. y.Select(value => (double)value)];

            Assert.Equal(wideX.Sum(), FixedOrder.Sum<float>(x), 1e-4);
            Assert.Equal(wideX.Sum(), FixedOrder.Sum<double>(wideX), 1e-12);
            Assert.Equal(Dot(x, y), FixedOrder.Dot<float>(x, y), 1e-4);
            Assert.Equal(wideX.Zip(wideY, (a, b) => a * b).Sum(), FixedOrder.Dot<double>(wideX, wideY), 1e-12);
            Assert.Equal(Math.Sqrt(Dot(x, x)), FixedOrder.Norm<float>(x), 1e-4);
        }

        Assert.Throws<ArgumentOutOfRangeException>(() => FixedOrder.Dot<float>(Noise(9), Noise(8)));
    }

    [Fact]
    public void Means_across_rows_skip_missing_values()
    {
        double[][] rows = [.. Enumerable.Range(0, 3).Select(_ => Noise(37, missing: 0.4).Select(x => (double)x).ToArray())];

        Assert.All(Rows.MeanAcross(rows), (mean, k) =>
            Assert.Equal(rows.Select(row => row[k]).Where(double.IsFinite).Mean(), mean, 1e-12));
    }

    [Fact]
    public void Blocks_of_any_length_give_their_means()
    {
        foreach (int length in Enumerable.Range(1, 70).Append(300))
        {
            int blocks = 12 + length % 4 + length / 35;
            float[] trace = [.. Noise(blocks * length + length / 2, missing: 0.3 / length).Select(x => x - 65)];
            double[] expected = [.. trace.Chunk(length).Take(blocks).Select(block => block.Average(x => (double)x))];

            Assert.Equal(expected, Samples.Binned(trace, length).Select(x => (double)x), Within(1e-5));
        }
    }

    [Theory]
    [InlineData(1, 90)]
    [InlineData(7, 200)]
    [InlineData(16, 90)]
    [InlineData(41, 200)]
    public void Correlations_match_direct_sums(int count, int lags)
    {
        float[][] templates = [.. Enumerable.Range(0, count).Select(_ => Noise(20))];
        float[] signal = Noise(lags + 20), byLag = new float[lags * count];

        new Correlator(templates, signal.Length).Correlate(signal, byLag);

        Assert.All(byLag, (value, at) => Assert.Equal(Dot(templates[at % count], signal[(at / count)..]), value, 1e-4));
    }

    [Fact]
    public void The_likelihood_of_a_site_sums_over_its_shapes_and_the_onsets()
    {
        const int Length = 15, Onsets = 2 * EventSample.Slack + 1;
        (int Site, float[] Whitened)[] shapes = [.. Enumerable.Range(0, 9).Select(k => (k % Site.All.Count, Noise(Length)))];
        (float[] Whitened, double Variance)[] events =
            [.. Enumerable.Range(1, 19).Select(k => (Noise(Length + Onsets - 1), 0.1 * k))];

        var likelihoods = new EventSample(events).Likelihoods(shapes);

        double Plain(int index, int site) => shapes.Where(shape => shape.Site == site)
            .SelectMany(shape => Enumerable.Range(0, Onsets), (shape, at) => Dot(shape.Whitened, events[index].Whitened[at..]))
            .Sum(size => Math.Exp(Math.Pow(Math.Max(size, 0), 2) / (2 * events[index].Variance) - likelihoods[index].LogScale));

        Assert.All(likelihoods, (each, index) =>
            Assert.All(each.BySite, (value, site) => Assert.Equal(Plain(index, site), value, 1e-3)));
    }

    [Fact]
    public void A_taper_takes_out_a_line_and_leaves_gaps_empty()
    {
        float[] mask = Noise(101);
        mask.AsSpan(30, 9).Fill(float.NaN);
        var taper = new Taper(mask, [0, 0.25, 0.75, 1]);
        double[] line = [.. Enumerable.Range(0, mask.Length).Select(t => 3 - 0.2 * t)];

        taper.Apply(line);

        Assert.All(line, value => Assert.Equal(0, value, 1e-12));
        Assert.Equal([1, 0.75, 0.25, .. new double[9], 0.25, 0.75, 1], taper.Weights[27..42]);
        Assert.Equal(92 - 4 * (2 - 0.25 * 0.25 - 0.75 * 0.75), taper.SumOfSquares, 1e-12);
    }

    [Fact]
    public void A_slope_is_the_mean_of_the_next_bins_less_that_of_the_last()
    {
        const int Span = 4;
        float[] trace = Noise(203);

        var scores = new SlopeScores(new TimeGrid(0, 0.4, trace.Length), [trace]);

        Assert.All(Enumerable.Range(Span, trace.Length - 2 * Span), bin =>
            Assert.Equal(trace[bin..(bin + Span)].Average() - trace[(bin - Span)..bin].Average(), scores.MeanSlopeMv[bin], 1e-5));
    }

    private static double Dot(float[] shorter, float[] longer) => shorter.Zip(longer, (a, b) => (double)a * b).Sum();

    private static Func<double, double, bool> Within(double tolerance) => (a, b) => a.Equals(b) || Math.Abs(a - b) < tolerance;

    private float[] Noise(int count, double missing = 0) =>
        [.. Enumerable.Range(0, count).Select(_ => random.NextDouble() < missing ? float.NaN : 2 * random.NextSingle() - 1)];
}
