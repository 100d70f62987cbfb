using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Analytics.States;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Tests.States;

public sealed class StateFinderTests
{
    private const double StepMs = SlowOscillation.StepMs;

    [Theory]
    [InlineData(500, 800, 0)]
    [InlineData(400, 5000, 0)]
    [InlineData(4000, 300, 0)]
    [InlineData(500, 800, 0.4)]
    public void StatesFollowTheRate(double upMs, double downMs, double driftMvPerS)
    {
        var truth = new SlowOscillation(1, 60_000, upMs, downMs);
        Trial trial = truth.Record();
        trial = trial with { VoltageMv = [.. trial.VoltageMv.Select((mv, ms) => mv + (float)(driftMvPerS * ms / 1000))] };

        FoundStates found = StateFinder.Find([trial], StepMs)!;

        Assert.Equal(StateDoubt.None, found.Doubt);
        Assert.InRange(Agreement(found, truth.IsUp), 0.97, 1);
        Assert.All(found.Spans, span =>
        {
            SampleSpan interior = span.Interior(20, StepMs);
            Assert.DoesNotContain(span.State != NetworkState.Up, truth.IsUp[interior.First..interior.End]);
        });
    }

    [Fact]
    public void SpikesAndTheirMasksDoNotBreakAnUpState()
    {
        var truth = new SlowOscillation(2, 20_000);
        Trial plain = truth.Record();
        float[] spiking = [.. plain.VoltageMv], masked = [.. plain.VoltageMv];
        foreach (int ms in Enumerable.Range(1, 190).Select(i => 100 * i).Where(ms => truth.IsUp[ms - 50] && truth.IsUp[ms + 80]))
        {
            spiking[ms] = spiking[ms + 1] = 20;
            Array.Fill(masked, float.NaN, ms, 22);
        }

        int count = StateFinder.Find([plain], StepMs)!.Spans.Count;
        Assert.All([spiking, masked], voltageMv =>
        {
            FoundStates found = StateFinder.Find([new Trial("0", voltageMv)], StepMs)!;
            Assert.Equal((StateDoubt.None, count), (found.Doubt, found.Spans.Count));
        });
    }

    [Fact]
    public void ABriefUpStateIsKeptThoughItsSpikeIsMasked()
    {
        float[] voltageMv =
            [.. Enumerable.Range(0, 1000).Select(ms => ms is < 500 or >= 560 ? -75 : ms is < 510 or >= 550 ? -55 : float.NaN)];

        var spans = StateFinder.Find([new Trial("0", voltageMv)], StepMs, thresholdMv: -65)!.Spans;

        SampleSpan up = Assert.Single(spans, span => span.State == NetworkState.Up).Samples;
        Assert.Equal(500, up.First, 5.0);
        Assert.Equal(560, up.End, 5.0);
    }

    [Fact]
    public void ALongGapHasNoState()
    {
        Trial trial = new SlowOscillation(3, 20_000).Record();
        Array.Fill(trial.VoltageMv, float.NaN, 5000, 2000);

        var spans = StateFinder.Find([trial], StepMs)!.Spans;

        Assert.Equal(18_000, spans.Sum(span => span.Samples.Length));
        Assert.Equal(4, spans.Count(span => !span.IsWhole));
    }

    [Fact]
    public void ShortSweepsDoNotShortenTheMeanDuration()
    {
        var truth = new SlowOscillation(4, 200_000);
        double meanMs = 2.0 * truth.IsUp.Count(up => !up) / truth.IsUp.Zip(truth.IsUp[1..]).Count(two => two.First != two.Second);
        float[] voltageMv = truth.Record().VoltageMv;
        Trial[] sweeps = [.. voltageMv.Chunk(1000).Select((sweep, index) => new Trial($"{index}", sweep))];

        var down =
            StateDurations.Of(StateFinder.Find(sweeps, StepMs)!.Spans, NetworkState.Down, StepMs, StateFinder.DefaultShortestMs);

        Assert.Equal(meanMs, down.MeanMs, 0.05 * meanMs);
        Assert.InRange(meanMs, down.LowMs, down.HighMs);
        Assert.InRange(down.MedianMs, 0, 650);
    }

    [Theory]
    [InlineData(20, 4, 1)]
    [InlineData(500, 4, 1)]
    [InlineData(50, 4, 6)]
    public void SteadyInputHasNoStates(double rateHz, double quantalNs, double burstSize) =>
        Assert.All(Enumerable.Range(1, 40), seed => AssertNoStates(SlowOscillation.Respond(
            Waveform.Constant(rateHz), 500 * seed, new SimulationOptions { Seed = seed, BurstSize = burstSize }, quantalNs)));

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void ASinusoidalRateHasNoStates(double frequencyHz) =>
        AssertNoStates(SlowOscillation.Respond(Waveform.Sinusoid(800, 780, frequencyHz), 60_000, new SimulationOptions()));

    [Fact]
    public void AMovingBaselineHasNoStates()
    {
        bool[] isShifted = new SlowOscillation(5, 30_000).IsUp;
        float[] steady = SlowOscillation.Respond(Waveform.Constant(100), isShifted.Length, new SimulationOptions());
        Func<int, double>[] shifts =
            [ms => ms / 2000.0, ms => ms < 15_000 ? 0 : 10, ms => 5 * Math.Sin(ms / 900.0), ms => isShifted[ms] ? 10 : 0];

        Assert.All(shifts, shift => AssertNoStates([.. steady.Select((mv, ms) => mv + (float)shift(ms))]));
    }

    [Fact]
    public void APacemakerHasNoStates()
    {
        // Irregular, and noisier near threshold, so that only the spikes give it away.
        var random = new Random(1);
        List<float> voltageMv = [];
        while (voltageMv.Count < 30_000)
        {
            voltageMv.AddRange(Enumerable.Range(0, random.Next(300, 900))
                .Select(ms => (float)(-70 + (15 + random.NextDouble()) / (1 + Math.Exp((150 - ms) / 15.0)))));
            voltageMv.AddRange([20, 0]);
        }

        Assert.Equal(StateDoubt.FollowsSpikes, StateFinder.Find([new Trial("0", [.. voltageMv])], StepMs)!.Doubt);
    }

    [Fact]
    public void TheBestPathBeatsEveryOther()
    {
        const int Length = 9;
        var random = new Random(1);
        for (int round = 0; round < 100; round++)
        {
            double[] evidence = [.. Enumerable.Range(0, Length).Select(_ => 2 * random.NextDouble() - 1)];
            double price = 1.5 * random.NextDouble();
            double Worth(bool[] isUp) =>
                evidence.Where((_, i) => isUp[i]).Sum() - price * isUp.Zip(isUp.Skip(1)).Count(two => two.First != two.Second);

            double best = Enumerable.Range(0, 1 << Length)
                .Max(bits => Worth([.. evidence.Select((_, i) => (bits >> i & 1) == 1)]));
            Assert.Equal(best, Worth(StateSequence.BestPath(evidence, price)), 1e-12);
        }
    }

    private static void AssertNoStates(float[] voltageMv) =>
        Assert.NotEqual(StateDoubt.None, StateFinder.Find([new Trial("0", voltageMv)], StepMs)?.Doubt);

    private static double Agreement(FoundStates found, bool[] isUp) => 1.0 / isUp.Length
        * found.Spans.Sum(span => isUp[span.Samples.First..span.Samples.End].Count(up => up == (span.State == NetworkState.Up)));
}
