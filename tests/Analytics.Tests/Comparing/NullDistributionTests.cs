using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Tests.Fitting;
using RecordingPipeline.Analytics.Theory;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Tests.Comparing;

/// <summary>The p-value of each check of the model, over recordings for which the model is true.</summary>
public class NullDistributionTests
{
    private const int Recordings = 200;
    private const int SamplesPerMs = 5;

    // Kolmogorov's distance from the uniform distribution, which chance passes once in a thousand.
    private static readonly double MostDistance = 1.95 / Math.Sqrt(Recordings);

    private static readonly Lazy<ILookup<TestKind, double>> PValues = new(Simulate);

    [Theory]
    [InlineData(nameof(TestKind.Mean))]
    [InlineData(nameof(TestKind.Autocorrelation))]
    [InlineData(nameof(TestKind.EventSizes))]
    [InlineData(nameof(TestKind.TrialGain))]
    [InlineData(nameof(TestKind.Linearity))]
    public void A_calibrated_check_gives_uniform_p_values(string kind) =>
        AssertUniform(PValues.Value[Enum.Parse<TestKind>(kind)]);

    // Their allowances make these cautious, so they may reject less often than their level, but they must still vary.
    [Theory]
    [InlineData(nameof(TestKind.Variance))]
    [InlineData(nameof(TestKind.ThirdCumulant))]
    [InlineData(nameof(TestKind.FourthCumulant))]
    public void A_check_of_a_cumulant_rejects_no_more_often_than_its_level(string kind)
    {
        double[] sorted = [.. PValues.Value[Enum.Parse<TestKind>(kind)].Order()];

        Assert.Equal(Recordings, sorted.Length);
        Assert.InRange(sorted.Count(p => p < 0.05), 0, 0.05 * Recordings);
        Assert.InRange(sorted.Select((p, i) => (i + 1.0) / Recordings - p).Max(), 0, MostDistance);
        Assert.InRange(sorted[Recordings / 10], 0.1, 0.6);
    }

    [Fact]
    public void The_check_of_steadiness_gives_uniform_p_values_for_independent_stretches()
    {
        var random = new Random(1);
        float[] Block() => [.. Enumerable.Range(0, 200).Select(_ => -MathF.Log(1 - random.NextSingle()))];

        AssertUniform(Enumerable.Range(0, Recordings)
            .Select(_ => LongTrace.SteadinessPValue([.. Enumerable.Range(0, 16).Select(_ => Block())], stretch: 10)!.Value));
    }

    private static void AssertUniform(IEnumerable<double> pValues)
    {
        double[] sorted = [.. pValues.Order()];
        Assert.Equal(Recordings, sorted.Length);
        Assert.InRange(sorted.Select((p, i) => Math.Abs((i + 0.5) / Recordings - p)).Max(), 0, MostDistance);

        // The central 99.5% of a binomial count with a mean of 10.
        Assert.InRange(sorted.Count(p => p < 0.05), 3, 19);
    }

    private static ILookup<TestKind, double> Simulate()
    {
        var cell = new SimulatedCell { CurrentsPa = [0, -100] };
        var times = new TimeGrid(0, 1, cell.Samples.Count / SamplesPerMs);
        double[] cumulants = Predictor.Stationary(cell.Truth, options: new() { Order = 4 }).Cumulants;
        double[][] predicted = Array.ConvertAll(cumulants, value => Enumerable.Repeat(value, times.Count).ToArray());
        CorrelationTimes memory = CorrelationTimes.Of(cell.Truth, totalQ: 0.5);

        static float[] Thinned(Trial trial) => [.. trial.VoltageMv.Where((_, t) => t % SamplesPerMs == 0)];

        IEnumerable<TestOutcome?> Check(int seed)
        {
            Ensemble recorded = cell.Record(seed);
            NeuronFit fit = SimulatedCell.Fit(recorded, cell.Truth, FreeParameter.QuantalConductance);
            float[][] thinned = [.. recorded.Conditions[0].Trials.Select(Thinned)];
            var sample = new VoltageSample(times, thinned, predicted, memory, PassiveMv: -60);
            return
            [
                MeanTest.Run(sample, fittedShifts: []), .. new CumulantTests(sample, areaError: 0).Run(),
                SpectrumTest.Run(fit), TrialTests.EventSizes(fit), TrialTests.Gain(fit), TrialTests.Linearity(fit),
            ];
        }

        return Enumerable.Range(1, Recordings).SelectMany(Check).OfType<TestOutcome>()
            .ToLookup(test => test.Kind, test => test.PValue);
    }
}
