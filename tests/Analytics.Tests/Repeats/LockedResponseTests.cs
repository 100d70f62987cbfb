using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Repeats;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Tests.Repeats;

public sealed class LockedResponseTests
{
    private static readonly Membrane Membrane = GainedTrials.At(1).Membrane;

    [Theory]
    [InlineData(1)]
    [InlineData(-0.2)]
    public void ATriangleIsMeasured(double height)
    {
        double[] values = [.. Enumerable.Range(0, 500).Select(ms => 0.3 + height * Math.Max(0, 1 - Math.Abs(ms - 160) / 60.0))];

        var shape = ResponseShape.Of(new TimeGrid(0, 1, 500), values);

        Assert.Equal((true, 100, 160), (shape.IsClear, shape.OnsetMs, shape.PeakMs));
        Assert.Equal(0.3, shape.Level, 1e-9);
        Assert.Equal(60 * height, shape.AreaMs, 1e-6);
    }

    [Fact]
    public void AMaskedStretchDoesNotSpreadTheValuesBesideIt()
    {
        double[] values = [.. Enumerable.Range(0, 500).Select(ms => Math.Max(0, 1 - Math.Abs(ms - 230) / 30.0))];
        values[0] = -0.3;
        Array.Fill(values, double.NaN, 1, 50);

        var shape = ResponseShape.Of(new TimeGrid(0, 1, 500), values);

        Assert.Equal(200, shape.OnsetMs);
        Assert.Equal(-0.3 / 151, shape.Level, 1e-9);
    }

    [Fact]
    public void NoiseAndSinusoidsAreNoResponse()
    {
        var random = new Random(1);
        for (int round = 0; round < 200; round++)
        {
            double amplitude = round % 2 * 10, periodMs = random.Next(100, 1000), phase = 2 * Math.PI * random.NextDouble();
            double[] values = [.. Enumerable.Range(0, 1000)
                .Select(ms => amplitude * Math.Sin(2 * Math.PI * ms / periodMs + phase) + Normal.Sample(random, 0, 1))];
            Assert.False(ResponseShape.Of(new TimeGrid(0, 1, 1000), values).IsClear, $"Round {round}");
        }
    }

    [Fact]
    public void IntervalsHoldTheSpontaneousInputAndTheResponse()
    {
        const double NsPerHz = 1 * 3 / 1000.0;
        LockedResponse[] found = [.. Enumerable.Range(1, 30).Select(
            seed => LockedResponse.Of(new TrialDrives(GainedTrials.Simulate(20, 0.2, 0, seed).Traces, Membrane, [0]), seed)[0]!)];
        void AssertHolds(double truth, Func<LockedResponse, Bounded> part, double bias)
        {
            Assert.InRange(found.Select(part).Count(each => each.Low <= truth && truth <= each.High), 25, 30);
            Assert.Equal(truth, found.Average(each => part(each).Value), bias);
        }

        double areaNsMs = GainedTrials.TopHz * Math.E * GainedTrials.RiseMs * NsPerHz;
        AssertHolds(GainedTrials.BaseHz * NsPerHz, each => each.SpontaneousNs, 0.01);
        AssertHolds(areaNsMs, each => each.AreaNsMs, 0.04 * areaNsMs);
        AssertHolds(GainedTrials.TopHz * NsPerHz, each => each.PeakNs, 0.12);
        AssertHolds(GainedTrials.OnsetMs + GainedTrials.RiseMs + 3, each => each.PeakMs, 4);
        AssertHolds(GainedTrials.OnsetMs, each => each.OnsetMs, 2);
    }

    [Theory]
    [InlineData(0.01, 1, 2)]
    [InlineData(0.3, 8, 32)]
    public void ASingleTrialGivesItsOwnConductanceWithinTheStatedNoise(double noiseMv, double narrowestMs, double widestMs)
    {
        // The membrane equation by Euler's method in fine steps, under a known conductance.
        static double ConductanceNs(double ms) => 1 + Math.Sin(ms / 25);
        var random = new Random(1);
        var voltageMv = new float[4000];
        double mv = -65;
        for (int step = 0; step < 100 * voltageMv.Length; step++)
        {
            voltageMv[step / 100] = step % 100 == 0 ? (float)(mv + Normal.Sample(random, 0, noiseMv)) : voltageMv[step / 100];
            mv += 0.005 / 20 * (-65 - mv - mv * ConductanceNs(0.005 * step) / 10);
        }

        var traces = new Ensemble(new TimeGrid(0, 0.5, voltageMv.Length), [new Condition([0], [new Trial("0", voltageMv)])]);
        SingleTrials single = SingleTrials.Resolve(traces, Membrane).Fill(traces, Membrane, 0);

        Assert.InRange(single.Times.StepMs, narrowestMs, widestMs);
        double errorNs =
            single.Trials[0].ConductanceNs.Select((ns, bin) => ns - ConductanceNs(single.Times[bin])).RootMeanSquare();
        Assert.InRange(errorNs / (single.NoisePa / 59), 0.8, 1.25);
    }
}
