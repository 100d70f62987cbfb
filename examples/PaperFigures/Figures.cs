using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Analytics.Theory;

namespace RecordingPipeline.Examples.PaperFigures;

/// <summary>The paper's neuron, under a rate that rises from 0 to 500 Hz and falls back every 50 ms.</summary>
internal static class Figures
{
    private const string TimeLabel = "Time (ms)";
    private const int PeakMs = 35;
    private const int TroughMs = 55;

    private static readonly TimeGrid Times = new(0, 1, 101);
    private static readonly double[] TimesMs = ValuesOf(Times);

    public static IEnumerable<(string Name, Figure Figure)> Draw(TextWriter log) =>
    [
        ("conductance", Conductance()),
        .. Potential(4, log),
        .. Potential(80, log),
        ("autocorrelation", Autocorrelation()),
        .. Densities(log),
        ("rate", Rate()),
    ];

    public static NeuronModel Neuron(double quantalNs) => new(
        new Membrane(TimeConstantMs: 20, RestingPotentialMv: -60, LeakConductanceNs: 10),
        [new Synapse("excitatory", 0, Kernel.Alpha(2.5), quantalNs) { RateHz = Waveform.Sinusoid(250, 250, 20, startMs: 12.5) }]);

    private static Figure Conductance()
    {
        NeuronModel model = Neuron(4);
        Synapse synapse = model.Synapses[0];
        var trials = Trials.OfConductance(model, Times);
        return new Figure("Conductance: mean ± SD", TimeLabel, "Conductance (nS)")
            .Band("simulation", TimesMs, Spread(trials.Mean, trials.Variance))
            .Line("Campbell's theorem", TimesMs,
                Spread(Campbell.Cumulant(synapse, 1, Times), Campbell.Cumulant(synapse, 2, Times)));
    }

    private static IEnumerable<(string, Figure)> Potential(double quantalNs, TextWriter log)
    {
        NeuronModel model = Neuron(quantalNs);
        Prediction By(PredictionMethod method) => Predictor.Cumulants(model, Times, new() { Method = method });
        Prediction exact = By(PredictionMethod.Exact), deterministic = By(PredictionMethod.Deterministic);
        Prediction first = By(PredictionMethod.Cme1), second = By(PredictionMethod.Cme2);
        var trials = Trials.Of(model, Times);
        log.WriteLine($"{quantalNs} nS, deterministic mean: {Error(deterministic.MeanMv, exact.MeanMv)}");
        log.WriteLine($"{quantalNs} nS, expansion's mean: {Error(first.MeanMv, exact.MeanMv)}");
        log.WriteLine($"{quantalNs} nS, SD at first order: {Error(Roots(first.VarianceMv2), Roots(exact.VarianceMv2))}");
        log.WriteLine($"{quantalNs} nS, SD at second order: {Error(Roots(second.VarianceMv2), Roots(exact.VarianceMv2))}");
        yield return ($"potential-{quantalNs}nS", new Figure($"Potential at {quantalNs} nS: mean ± SD", TimeLabel, "Vm (mV)")
            .Band("simulation", TimesMs, Spread(trials.Mean, trials.Variance))
            .Line("exact", TimesMs, Spread(exact.MeanMv, exact.VarianceMv2))
            .Line("expansion (cme1)", TimesMs, Spread(first.MeanMv, first.VarianceMv2))
            .Line("deterministic", TimesMs, deterministic.MeanMv));
        if (quantalNs > 4)
        {
            yield return ($"deviation-{quantalNs}nS", new Figure($"SD of the potential at {quantalNs} nS", TimeLabel, "SD (mV)")
                .Band("simulation", TimesMs, Roots(trials.Variance))
                .Line("exact", TimesMs, Roots(exact.VarianceMv2))
                .Line("first order", TimesMs, Roots(first.VarianceMv2))
                .Line("second order", TimesMs, Roots(second.VarianceMv2)));
        }
    }

    private static Figure Autocorrelation()
    {
        var trials = Trials.Of(Neuron(4), Times);
        Figure figure = new Figure("Autocorrelation of the potential at 4 nS", TimeLabel, "Correlation")
            .Band("simulation", TimesMs, trials.CorrelationFrom(PeakMs), trials.CorrelationFrom(TroughMs));
        Prediction prediction = Predictor.Cumulants(Neuron(4), Times, new() { CovarianceFromMs = [PeakMs, TroughMs] });
        foreach (Autocovariance curve in prediction.Autocovariances)
        {
            figure.Line($"exact, from {curve.ReferenceMs} ms", ValuesOf(curve.Times), curve.Correlation);
        }

        return figure;
    }

    private static IEnumerable<(string, Figure)> Densities(TextWriter log)
    {
        const double BinMv = 0.5;
        Prediction prediction = Predictor.Cumulants(Neuron(16), Times);
        var trials = Trials.Of(Neuron(16), Times);
        double[] potentialsMv = [.. Enumerable.Range(0, 130).Select(bin => -70 + BinMv * (bin + 0.5))];
        foreach (int timeMs in new[] { PeakMs, TroughMs })
        {
            double[] histogram = trials.Histogram(timeMs, potentialsMv);
            Figure figure = new Figure($"Density at {timeMs} ms and 16 nS", "Vm (mV)", "Density (1/mV)")
                .Band("simulation", potentialsMv, histogram);
            foreach ((int order, string name) in new[] { (4, "Edgeworth, order 4"), (3, "Edgeworth, order 3"), (2, "Gaussian") })
            {
                double[] density = Array.ConvertAll(potentialsMv, new EdgeworthDensity(prediction.CumulantsAt(timeMs), order).At);
                figure.Line(name, potentialsMv, density);
                double area = BinMv * density.Zip(histogram, (a, b) => Math.Abs(a - b)).Sum();
                log.WriteLine($"16 nS, {timeMs} ms, area between histogram and {name}: {area:F3}");
            }

            yield return ($"density-{timeMs}ms", figure);
        }
    }

    private static Figure Rate()
    {
        NeuronModel model = Neuron(4);
        var samples = new TimeGrid(0, 0.1, 2000);
        float[][] traces = Simulator.Run(model, samples, 10, new() { Seed = 1, Rig = new() { NoiseMv = 0.2 } });
        double[] timesMs = ValuesOf(samples);
        return new Figure("Presynaptic rate from 10 noisy traces", TimeLabel, "Rate (Hz)")
            .Band("true", timesMs, timesMs.Select(model.Synapses[0].RateHz!.At))
            .Line("estimated", timesMs, RateEstimator.Estimate(model, traces, sampleRateHz: 10_000).RateHz);
    }

    public static double[] ValuesOf(TimeGrid times) => [.. Enumerable.Range(0, times.Count).Select(index => times[index])];

    public static double[] Roots(double[] variances) => Array.ConvertAll(variances, Math.Sqrt);

    private static string Error(double[] values, double[] exact)
    {
        double[] errors = [.. values.Zip(exact, (a, b) => Math.Abs(a - b))];
        return $"largest error {errors.Max():G2} mV, RMS {Math.Sqrt(errors.Average(error => error * error)):G2} mV";
    }

    private static IEnumerable<double>[] Spread(double[] mean, double[] variance) =>
        [.. Enumerable.Range(-1, 3).Select(side => mean.Zip(variance, (centre, square) => centre + side * Math.Sqrt(square)))];
}
