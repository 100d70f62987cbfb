using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Tests.Model;

public sealed class EventSizesTests
{
    private static readonly EventSizes[] Laws =
        [EventSizes.Gamma(0.7), EventSizes.Lognormal(0.5), EventSizes.Table([0, 2, 3, 9], [1, 4, 0, 2])];

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void Draws_have_the_laws_moments_and_transform(int law)
    {
        EventSizes sizes = Laws[law];
        var random = new RandomStream(1, 0, Draws.Events);
        double[] drawn = [.. Enumerable.Range(0, 50_000).Select(_ => sizes.Draw(random))];
        void AssertMean(double expected, double expectedSquare, Func<double, double> of) =>
            Assert.Equal(expected, drawn.Average(of), 4 * Math.Sqrt((expectedSquare - expected * expected) / drawn.Length));

        Assert.Equal(1, sizes.Moment(1), 1e-14);
        Assert.Equal(1 + sizes.Cv * sizes.Cv, sizes.Moment(2), 1e-14);
        Assert.All([1, 2, 3], order => AssertMean(sizes.Moment(order), sizes.Moment(2 * order), size => Math.Pow(size, order)));
        Assert.All([0.1, 3], z => AssertMean(sizes.Laplace(z), sizes.Laplace(2 * z), size => Math.Exp(-z * size)));
    }

    [Theory]
    [InlineData(0.1, 0.3)]
    [InlineData(0.9, 0.01)]
    [InlineData(2, 5)]
    public void The_lognormal_transform_is_the_integral_over_its_density(double cv, double z)
    {
        var law = LogNormal.WithMeanVariance(1, cv * cv);

        double expected = Integrate.GaussLegendre(
            log => Normal.PDF(law.Mu, law.Sigma, log) * Math.Exp(-z * Math.Exp(log)), -10 * law.Sigma, 10 * law.Sigma, 512);

        Assert.Equal(expected, EventSizes.Lognormal(cv).Laplace(z), 1e-12);
    }

    [Fact]
    public void Setting_the_spread_keeps_the_law_and_equal_laws_make_equal_synapses()
    {
        var synapse = new Synapse("e", 0, Kernel.Alpha(2), 4) { Sizes = EventSizes.Lognormal(0.2) };

        Assert.Equal(synapse with { Sizes = EventSizes.Lognormal(0.6) }, synapse with { AmplitudeCv = 0.6 });
        Assert.NotEqual(synapse with { Sizes = EventSizes.Gamma(0.6) }, synapse with { AmplitudeCv = 0.6 });
    }

    [Theory]
    [InlineData(new[] { 1, -1.0 }, new[] { 1, 1.0 })]
    [InlineData(new[] { 1, double.NaN }, new[] { 1, 1.0 })]
    [InlineData(new[] { 0, 1.0 }, new[] { 1, 0.0 })]
    [InlineData(new[] { 1, 2.0 }, new[] { 2, -1.0 })]
    [InlineData(new[] { 1, 2.0 }, new[] { 1.0 })]
    [InlineData(new double[0], new double[0])]
    public void A_table_that_is_no_distribution_is_refused(double[] sizes, double[] weights) =>
        Assert.Throws<AnalysisException>(() => EventSizes.Table(sizes, weights));
}
