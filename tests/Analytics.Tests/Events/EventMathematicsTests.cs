using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Events.Census;
using RecordingPipeline.Analytics.Events.Search;
using RecordingPipeline.Analytics.Events.Shapes;
using RecordingPipeline.Analytics.Events.Timing;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Theory;

namespace RecordingPipeline.Analytics.Tests.Events;

public sealed class EventMathematicsTests
{
    private const double BinMs = 0.5;

    [Fact]
    public void A_potential_in_one_compartment_is_the_difference_of_exponentials()
    {
        const double Tau = 20, Decay = 3, FineMs = 0.02;
        float[] potential = new PspKinetics(0, Decay, 1, Tau).Potentials(new Site(0, 0), FineMs, 10_000)[0];

        double Exact(double ms) => (Math.Exp(-ms / Tau) - Math.Exp(-ms / Decay)) / (Tau - Decay);
        Assert.All([50, 300, 2000], bin => Assert.Equal(1, potential[bin] / Exact((bin + 0.5) * FineMs), 0.01));
        Assert.Equal(Exact(Math.Log(Tau / Decay) / (1 / Decay - 1 / Tau)), PspMeasures.Of(potential, FineMs).Peak, 1e-4);
    }

    [Fact]
    public void Every_site_delivers_the_same_charge() => Assert.All(Site.All, site =>
        Assert.All(new PspKinetics(0.4, 2, 3, 15).Potentials(site, BinMs, 600), values =>
            Assert.Equal(1, values.Sum() * BinMs, 1e-3)));

    [Fact]
    public void Rise_and_half_width_of_a_triangle_are_exact()
    {
        float[] triangle = [.. Enumerable.Range(1, 40).Select(bin => bin <= 10 ? bin / 10f : (40 - bin) / 30f)];

        PspMeasures measures = PspMeasures.Of(triangle, BinMs);

        Assert.Equal(8 * BinMs, measures.RiseMs, 1e-5);
        Assert.Equal(20 * BinMs, measures.HalfWidthMs, 1e-5);
    }

    [Fact]
    public void Whitening_recovers_the_innovations_of_a_random_walk_in_white_noise()
    {
        var random = new Random(1);
        double walk = 0;
        float[] noise = [.. Enumerable.Range(0, 50_000).Select(_ =>
            (float)((walk += Normal.Sample(random, 0, 0.02)) + Normal.Sample(random, 0, 0.05)))];

        double[] white = [.. WhiteningFilter.Fit([noise], BinMs).OfTrace(noise).Select(value => (double)value)];

        Assert.Equal(1, white.Variance(), 0.02);
        Assert.All([1, 2, 10], lag =>
            Assert.Equal(0, MathNet.Numerics.Statistics.Correlation.Pearson(white[lag..], white[..^lag]), 0.015));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Pursuit_takes_apart_close_pairs_across_the_joins_of_its_pieces(int seed)
    {
        var random = new Random(seed);
        double walk = 0;
        float[] noise = [.. Enumerable.Range(0, 12_000).Select(_ => (float)(walk += Normal.Sample(random, 0, 0.01)))];
        var bank = new TemplateBank([PspFamily.Typical(1, 20, 4.8)], WhiteningFilter.Fit([noise], BinMs), BinMs);
        float[] signal = bank.Filter.OfTrace(noise);
        (int Bin, double Size)[] placed =
            [.. Enumerable.Range(1, 110).SelectMany(k => (int[])[100 * k, 100 * k + random.Next(6, 14)]).Select(bin =>
                (bin, 20 + 20 * random.NextDouble()))];
        Array.ForEach(placed, each => StretchFit.Add(signal, each.Bin, bank.Templates[0].Whitened, each.Size));

        List<Match> found = new Pursuit(bank, 0).Find(signal, TestContext.Current.CancellationToken);

        Assert.Equal(placed.Length, found.Count);
        Assert.All(placed.Zip(found), pair => Assert.InRange(pair.Second.Bin - pair.First.Bin, -2, 1));
        Assert.Equal(0, placed.Zip(found, (truth, match) => match.Size - truth.Size).Median(), 0.5);
    }

    [Theory]
    [InlineData(0.02, 6.0)]
    [InlineData(0.5, 1.5)]
    public void The_distribution_of_filtered_shot_noise_has_Campbells_cumulants(double perMs, double size)
    {
        const double Width = 0.25, NoiseSd = 0.8;
        (double Value, double Ms)[] pulse =
            [.. Enumerable.Range(0, 200).Select(k => (Math.Exp(-k / 20.0) * Math.Cos(k / 30.0), 0.1))];

        double[] shares = new FilteredShotNoise(pulse, [size], Width).Probabilities([perMs], NoiseSd, unsteadiness: 1e-8);

        double Moment(int order) =>
            shares.Select((share, bin) => share * Math.Pow((bin - FilteredShotNoise.ZeroBin) * Width, order)).Sum();
        double Campbell(int order) => perMs * pulse.Sum(each => Math.Pow(size * each.Value, order) * each.Ms);
        Assert.Equal(1, Moment(0), 1e-9);
        Assert.Equal(0, Moment(1), 1e-5);
        Assert.Equal(Campbell(2) + NoiseSd * NoiseSd, Moment(2), 1e-4);
        Assert.Equal(1, Moment(3) / Campbell(3), 0.02);
    }

    [Theory]
    [InlineData(1, 60_000, 5)]
    [InlineData(1, 10_000, 100)]
    [InlineData(40, 300, 40)]
    public void Poisson_times_are_rejected_no_more_than_the_level_allows(int stretches, double durationMs, double rateHz)
    {
        var random = new Random(stretches);
        EventTrain Draw(int trial) => new(trial, 0, durationMs,
            [.. Enumerable.Range(0, Poisson.Sample(random, rateHz * durationMs / 1000)).Select(_ =>
                durationMs * random.NextDouble()).Order()]);
        EventTrain[][] runs = [.. Enumerable.Range(0, 600).Select(_ => Enumerable.Range(0, stretches).Select(Draw).ToArray())];

        Assert.InRange(runs.Count(trains => TimingTests.Clustering(trains, 10)!.PValue < 0.05), 0, 42);
        Assert.InRange(runs.Count(trains => TimingTests.Steadiness(trains)!.PValue < 0.05), 15, 42);
    }

    [Theory]
    [InlineData(0.2, 1)]
    [InlineData(1.3, 6)]
    public void Folding_a_brief_rise_keeps_the_cumulants_of_Vm(double riseMs, double decayMs)
    {
        var cell = new Membrane(20, -65, 10);
        var synapse = new Synapse("excitatory", 0, Kernel.Biexponential(riseMs, decayMs), 1) { RateHz = Waveform.Constant(50) };
        double[] Cumulants(Synapse type) =>
        [
            .. Predictor.Cumulants(
                new(cell, [type]), new(0, 1, 2), new() { Start = InitialState.Stationary }, TestContext.Current.CancellationToken)
                .Columns.Select((column, order) => column[0] + (order == 0 ? 65 : 0)),
        ];

        Synapse folded = BriefRise.Fold(synapse, cell);

        Assert.Equal(KernelShape.Exponential, folded.Kernel.Shape);
        Assert.All(Cumulants(folded).Zip(Cumulants(synapse)), pair => Assert.Equal(1, pair.First / pair.Second, 0.015));
    }

    [Fact]
    public void The_peak_of_a_small_event_is_that_of_the_linear_membrane()
    {
        const double Tau = 20, Decay = 3;
        double peakMs = Math.Log(Tau / Decay) / (1 / Decay - 1 / Tau);
        double linearMv = 65 * 0.001 * Decay / (Tau - Decay) * (Math.Exp(-peakMs / Tau) - Math.Exp(-peakMs / Decay));

        Assert.Equal(1, EventPeak.AtRestMv(new(Tau, -65, 10), new("e", 0, Kernel.Exponential(Decay), 0.01)) / linearMv, 0.002);
    }

    [Fact]
    public void The_simplex_finds_the_bottom_of_Rosenbrocks_valley()
    {
        double[] best = Simplex.Minimise(x =>
            100 * Math.Pow(x[1] - x[0] * x[0], 2) + Math.Pow(1 - x[0], 2), [-1.2, 1], [0.5, 0.5], 1e-12, 500);

        Assert.All(best, value => Assert.Equal(1, value, 1e-4));
    }

    [Fact]
    public void Estimates_combine_by_their_precision()
    {
        LogEstimate both = new LogEstimate(1, 0.1).CombinedWith(new LogEstimate(Math.Exp(0.5), 0.2));

        Assert.Equal(Math.Exp(0.1), both.Value, 1e-12);
        Assert.Equal(1 / Math.Sqrt(125), both.LogSd, 1e-12);
    }
}
