using CsCheck;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Theory;

namespace RecordingPipeline.Analytics.Tests.Theory;

/// <summary>Models to test on, and ways to compare predictions.</summary>
internal static class Models
{
    public static Membrane Passive { get; } = new(20, -60, 10);

    public static Kernel Alpha { get; } = Kernel.Alpha(2.5);

    /// <summary>The rate of the reference tables: 0 to 500 Hz and back every 50 ms.</summary>
    public static Waveform Waves { get; } = Waveform.Sinusoid(250, 250, 20, 12.5);

    public static NeuronModel One(Kernel kernel, double quantalNs, Waveform rateHz, double cv = 0) =>
        new(Passive, [new Synapse("e", 0, kernel, quantalNs) { RateHz = rateHz, AmplitudeCv = cv }]);

    public static Kernel Tabulate(Func<double, double> shape, double stepMs, double lengthMs)
    {
        double[] timesMs = [.. Enumerable.Range(0, (int)Math.Round(lengthMs / stepMs) + 1).Select(row => row * stepMs)];
        return Kernel.Table(timesMs, [.. timesMs.Select(shape)]);
    }

    public static Prediction Predict(NeuronModel model, TimeGrid times, PredictionOptions? options = null) =>
        Predictor.Cumulants(model, times, options, TestContext.Current.CancellationToken);

    /// <summary>
    /// Every kernel, waveform and spread of sizes. An event's size is the fraction of the driving force that it covers.
    /// </summary>
    public static NeuronModel Random(int seed, int synapses, double leastSize, double mostSize)
    {
        var random = new PCG(1, 0x9E3779B97F4A7C15 * (ulong)(seed + 1));
        double Uniform() => random.Next() / (double)uint.MaxValue;
        double Between(double low, double high) => low * Math.Pow(high / low, Uniform());
        var membrane = new Membrane(Between(8, 40), -80 + 20 * Uniform(), Between(4, 30));
        Synapse Draw(int index)
        {
            double decayMs = Between(1.5, 8), size = Between(leastSize, mostSize);
            double rateHz = 1000 * Between(0.2, 2) / (size * membrane.TimeConstantMs);
            Kernel[] kernels =
                [Kernel.Exponential(decayMs), Kernel.Alpha(decayMs), Kernel.Biexponential(decayMs * Between(0.2, 0.9), decayMs)];
            Waveform[] rates =
            [
                Waveform.Step(0.2 * rateHz, rateHz, 7.3, 21.7),
                Waveform.Sinusoid(rateHz, 0.9 * rateHz, Between(10, 60)),
                Waveform.Transient(0.2 * rateHz, 2 * rateHz, 5.1, Between(2, 10)),
                Waveform.Sampled(new TimeGrid(0, 1.7, 30), [.. Enumerable.Range(0, 30).Select(_ => 2 * rateHz * Uniform())]),
            ];
            double quantalNs = size * membrane.TimeConstantMs * membrane.LeakConductanceNs / decayMs;
            return new Synapse($"s{index}", index == 0 ? 0 : -85, kernels[(seed + index) % 3], quantalNs)
            {
                RateHz = rates[(seed + index) % 4],
                AmplitudeCv = random.Next(2) * 0.8 * Uniform(),
            };
        }

        Waveform[] currents = [Waveform.Constant(0), Waveform.Step(-20, 90, 12.2, 25), Waveform.Sinusoid(20, 80, 30)];
        return new NeuronModel(
            membrane, [.. Enumerable.Range(0, synapses).Select(Draw)])
        { CurrentPa = currents[random.Next(3)] };
    }

    /// <summary>A random model with another law of sizes or with synchrony, and with shared input if it has two types.</summary>
    public static NeuronModel Correlated(int seed, int synapses, double leastSize, double mostSize)
    {
        NeuronModel model = Random(seed, synapses, leastSize, mostSize);
        Synapse Varied(Synapse synapse, int index) => ((seed / 2 + index) % 3) switch
        {
            0 => synapse with { Sizes = EventSizes.Lognormal(0.3 + synapse.AmplitudeCv / 4) },
            1 => synapse with { Sizes = EventSizes.Table([0, 1, 2.5], [1, 3, 1]) },
            _ => (synapse with { QuantalConductanceNs = synapse.QuantalConductanceNs / 2 }).InSynchrony([0.5, 0.3, 0, 0.2]),
        };
        double sharedHz = model.Synapses.Min(synapse => synapse.RateHz!.At(10));
        return model with
        {
            Synapses = [.. model.Synapses.Select(Varied)],
            SharedInputs = synapses < 2 ? [] : [new(["s1", "s0"], Waveform.Step(sharedHz / 2, sharedHz, 3.1, 27))],
        };
    }

    public static InitialState StartFor(int seed) => seed % 5 < 2 ? InitialState.Stationary : InitialState.Rest;

    /// <summary>The tolerance is relative to the largest distance of an expected value from the origin.</summary>
    public static void AssertClose(
        IReadOnlyList<double> expected, IReadOnlyList<double> actual, double tolerance, double origin = 0)
    {
        Assert.Equal(expected.Count, actual.Count);
        Assert.All(actual, value => Assert.True(double.IsFinite(value)));
        double scale = expected.Max(value => Math.Abs(value - origin));
        Assert.InRange(expected.Zip(actual, (a, b) => Math.Abs(a - b)).Max() / scale, 0, tolerance);
    }

    /// <summary>Compares the orders and autocovariances that both have.</summary>
    public static void AssertClose(Prediction expected, Prediction actual, double tolerance, double restMv = -60)
    {
        for (int order = 1; order <= Math.Min(expected.Order, actual.Order); order++)
        {
            AssertClose(expected.Cumulant(order), actual.Cumulant(order), tolerance, order == 1 ? restMv : 0);
        }

        foreach ((Autocovariance first, Autocovariance second) in expected.Autocovariances.Zip(actual.Autocovariances))
        {
            double peak = expected.VarianceMv2.Max();
            AssertClose([peak, .. first.CovarianceMv2], [peak, .. second.CovarianceMv2], tolerance);
        }
    }
}
