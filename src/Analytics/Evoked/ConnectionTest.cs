using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>
/// Whether the stimuli evoke anything. The time of an artefact is blanked, and a fixed set of shapes is tried on the first
/// stimulus and on all, so that the chance of a false connection is known.
/// </summary>
/// <param name="PValue">Of the best shape, corrected for the number tried.</param>
/// <param name="Shape">The best shape.</param>
/// <param name="DetectionLimitMv">A mean first response of this size would have been found 19 times in 20.</param>
internal sealed record ConnectionTest(double PValue, ResponseShape Shape, double DetectionLimitMv)
{
    /// <summary>A survey tests hundreds of pairs, most of them unconnected.</summary>
    public const double Significance = 0.001;

    /// <summary>Outlasts an artefact, or the crosstalk of a presynaptic spike, but not a postsynaptic potential.</summary>
    private const double BlankMs = 6;

    /// <summary>
    /// The tail of an artefact may outlast the blank with this share of its height, but it does not vary as release does. So a
    /// response that small counts only if it fluctuates, or is so many SDs of the noise that any release would show.
    /// </summary>
    private const double TailShare = 0.1, TailSds = 3;

    /// <summary>The SD of the amplitudes over that of the noise, above which they fluctuate.</summary>
    private const double Fluctuating = 1.5;

    private const double OneSided95 = 1.645;

    private static readonly double[] OnsetsMs = [2, 6, 10, 16];
    private static readonly (double RiseMs, double DecayMs)[] Kinetics = [(1.5, 15), (5, 40)];

    public bool IsConnected => PValue < Significance;

    public static StimulatedTrials Blank(StimulatedTrials trials) => trials.Blanked(WindowOf(trials));

    public static ConnectionTest Of(StimulatedTrials trials, Background background)
    {
        List<Stretch> stretches = Stretch.Of(Blank(trials).Binned(), background.Filter);
        double intervalMs = trials.ShortIntervalMs;
        double artefactMv = trials.Average(WindowOf(trials)).Max(mv => double.IsNaN(mv) ? double.PositiveInfinity : Math.Abs(mv));
        ResponseShape[] shapes = [.. OnsetsMs.Where(onset => onset == OnsetsMs[0] || onset < intervalMs)
            .SelectMany(_ => Kinetics, (onset, kinetics) => ResponseShape.Plain(onset, kinetics.RiseMs, kinetics.DecayMs))];
        int tests = 2 * shapes.Length;
        double critical = Normal.InvCDF(0, 1, 1 - Significance / tests / 2);
        List<(double Score, ResponseShape Shape, double LimitMv)> tried = [];
        foreach (ResponseShape shape in shapes)
        {
            var template = new Template(shape.At, stretches[0].Source.Bins.StepMs, background.Filter);
            Regression[] regressions = [.. stretches.Select(stretch => stretch.On(template))];
            var chance = new ChanceMean(background.ShamAmplitudesMv(stretches, regressions));
            (bool IsFirst, double Mv)[] responses = [.. stretches.Zip(regressions).SelectMany(pair => pair.Second
                .Amplitudes(pair.First.White)
                .Select((amplitude, k) => (pair.First.FirstStimulus + k == 0, amplitude))
                .Where((_, k) => ResponseMeter.IsMeasurable(pair.First.Source, pair.First.TimesMs[k])))];
            double[] all = [.. responses.Select(response => response.Mv)];
            double[] first = [.. responses.Where(response => response.IsFirst).Select(response => response.Mv)];
            double tailMv = Math.Min(TailShare * artefactMv, TailSds * chance.SdMv);
            double doubtMv = all.StandardDeviation() > Fluctuating * chance.SdMv ? 0 : tailMv;
            int trains = Math.Max(first.Length, 1);
            double limitMv = Math.Max(chance.MeanWith(critical, trains), tailMv) + OneSided95 * chance.SdMv / Math.Sqrt(trains);
            tried.Add((Math.Max(Score(all, chance, doubtMv), Score(first, chance, doubtMv)), shape, limitMv));
        }

        var best = tried.MaxBy(shape => shape.Score);
        return new ConnectionTest(
            Tails.SmallestOf(Tails.TwoSidedNormal(best.Score), tests), best.Shape, tried.Max(shape => shape.LimitMv));
    }

    private static StimulusWindow WindowOf(StimulatedTrials trials) => new(-1, Math.Min(BlankMs, trials.ShortIntervalMs / 2));

    /// <summary>The extremes are drawn in, so that one large spontaneous event makes no connection.</summary>
    private static double Score(double[] amplitudesMv, ChanceMean chance, double doubtMv)
    {
        double[] sorted = [.. amplitudesMv.Order()];
        if (sorted.Length >= 3)
        {
            (sorted[0], sorted[^1]) = (sorted[1], sorted[^2]);
        }

        return Math.Abs(sorted.Mean()) > doubtMv ? chance.Score(sorted.Mean(), sorted.Length) : 0;
    }
}
