using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Theory;

namespace RecordingPipeline.Examples.PaperFigures;

/// <summary>What the paper left open: correlated input, and the time to reach a threshold.</summary>
internal static class Outlook
{
    private const string TimeLabel = "Time (ms)";

    private static readonly TimeGrid Times = new(0, 1, 101);
    private static readonly double[] TimesMs = Figures.ValuesOf(Times);
    private static readonly PredictionOptions Simulated = new() { Method = PredictionMethod.Simulation, Trials = 40_000 };
    private static readonly NeuronModel Paper = Figures.Neuron(4);

    public static IEnumerable<(string Name, Figure Figure)> Draw() =>
    [
        ("shared-input", Compare("SD of the potential under shared input", "SD (mV)", Deviation,
            [.. new[] { 0, 0.5, 1 }.Select(share => ($"{100 * share}% shared", Balanced(share, Waves)))])),
        ("shared-spectrum", Spectrum()),
        ("synchrony", Compare("SD of the potential as synapses fire together", "SD (mV)", Deviation,
            ("singly", Paper), ("1 to 3", Together(3)), ("1 to 7", Together(7)))),
        ("size-laws", Compare("Third cumulant for sizes with a CV of 1", "Third cumulant (mV³)", each => each.Cumulant(3),
            ("gamma", Sized(EventSizes.Gamma(1))), ("lognormal", Sized(EventSizes.Lognormal(1))),
            ("table: 0, 2", Sized(EventSizes.Table([0, 1]))))),
        .. Thresholds(),
    ];

    private static Waveform Waves(double meanHz) => Waveform.Sinusoid(meanHz, meanHz, 20, startMs: 12.5);

    private static double[] Deviation(Prediction prediction) => Figures.Roots(prediction.VarianceMv2);

    private static NeuronModel Sized(EventSizes sizes) => Paper with { Synapses = [Paper.Synapses[0] with { Sizes = sizes }] };

    /// <summary>Any number up to the most is as likely, and events are rarer, so that each synapse fires as often.</summary>
    private static NeuronModel Together(int most) => Paper with
    {
        Synapses =
        [
            (Paper.Synapses[0] with { RateHz = Waves(500.0 / (1 + most)) }).InSynchrony([.. Enumerable.Repeat(1.0 / most, most)]),
        ],
    };

    /// <summary>Each type gets 400 Hz in all, however much of it is shared.</summary>
    private static NeuronModel Balanced(double share, Func<double, Waveform> rate) => Paper with
    {
        Synapses =
        [
            new Synapse("excitatory", 0, Kernel.Exponential(3), 3) { RateHz = rate(400 * (1 - share)) },
            new Synapse("inhibitory", -80, Kernel.Exponential(8), 5) { RateHz = rate(400 * (1 - share)) },
        ],
        SharedInputs = [new SharedInput(["excitatory", "inhibitory"], rate(400 * share))],
    };

    private static Figure Compare(
        string title, string yLabel, Func<Prediction, double[]> curve, params (string Label, NeuronModel Model)[] cases) =>
        cases.Aggregate(
            new Figure(title, TimeLabel, yLabel)
                .Band("simulation", TimesMs, [.. cases.Select(each => curve(Predictor.Cumulants(each.Model, Times, Simulated)))]),
            (figure, each) => figure.Line(each.Label, TimesMs, curve(Predictor.Cumulants(each.Model, Times))));

    private static Figure Spectrum()
    {
        double[] frequenciesHz = [.. Enumerable.Range(0, 41).Select(index => 2.0 * index)], shares = [0, 0.5, 1];
        NeuronModel Steady(double share) => Balanced(share, Waveform.Constant);
        return shares.Aggregate(
            new Figure("Spectrum of the potential under shared input", "Frequency (Hz)", "Power (mV²/Hz)").Band(
                "simulation", frequenciesHz,
                [.. shares.Select(share => Predictor.SimulatedSpectrum(Steady(share), frequenciesHz).PowerMv2PerHz)]),
            (figure, share) =>
                figure.Line($"{100 * share}% shared", frequenciesHz, Predictor.Spectrum(Steady(share), frequenciesHz)));
    }

    private static IEnumerable<(string, Figure)> Thresholds()
    {
        double[] thresholdsMv = [-48, -44, -40];
        FirstPassage[] By(PredictionOptions? options) =>
            [.. thresholdsMv.Select(thresholdMv => Predictor.FirstPassage(Paper, Times, thresholdMv, options))];
        (FirstPassage[] series, FirstPassage[] counted) = (By(null), By(Simulated));
        Figure Draw(string title, string yLabel, Func<FirstPassage, double[]> curve) => thresholdsMv.Zip(series).Aggregate(
            new Figure(title, TimeLabel, yLabel).Band("simulation", TimesMs, [.. counted.Select(curve)]),
            (figure, each) => figure.Line($"{each.First} mV", TimesMs, curve(each.Second)));
        yield return ("crossing-rate",
            Draw("Upward crossings of a threshold, by the series", "Rate (Hz)", passage => passage.CrossingRateHz));
        yield return ("first-passage",
            Draw("Having reached a threshold, by the series", "Probability", passage => passage.Probability));
    }
}
