using RecordingPipeline.Analytics.Release;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Release;

/// <summary>
/// Says whether the amplitudes agree with the fitted release model, and whether Poisson release would do as well.
/// </summary>
internal static class ReleaseVerdict
{
    private const string ModelName = "binomial release model";

    private const string Method =
        "The mean and variance of the amplitudes at each stimulus, their skewness, their correlations within a train and their "
        + "trend over trials were compared with those of 2,000 recordings drawn from the fitted model, and the tests combined by "
        + "Sidak's rule. Poisson release with as many parameters was compared by likelihood.";

    public static Comparison Undetermined(string why) => new(Verdict.Undetermined, null, why, "") { Model = ModelName };

    public static Comparison Of(QuantalAnalysis analysis, double significance)
    {
        if (analysis.Tests.Count == 0)
        {
            return Undetermined($"No train was repeated often enough to test the model. {Poisson(analysis.Fit)}");
        }

        double pValue = ReleaseCheck.PValueOf(analysis.Tests);
        bool agrees = pValue >= significance;
        ReleaseTest worst = analysis.Tests.MinBy(test => (test.PValue, -Math.Abs(test.Departure)))!;
        string cumulants = agrees
            ? "The variances, skewness and correlations of the amplitudes are as it predicts."
            : $"It fails most in that {Describe(worst, analysis)}.";
        return new Comparison(
            agrees ? Verdict.Consistent : Verdict.Inconsistent, pValue,
            $"{cumulants} {Means(analysis, significance)} {Poisson(analysis.Fit)}", Method)
        {
            Model = ModelName,
            Tests = [.. analysis.Tests.Select(test => Test(test, analysis))],
        };
    }

    private static string Means(QuantalAnalysis analysis, double significance)
    {
        string[] off = [.. analysis.Stimuli.Where(stimulus => !stimulus.MeanAgrees).Select(stimulus =>
            $"{Time(stimulus)} ({Words.Mv(stimulus.PredictedMeanMv)} for {Words.Mv(stimulus.Measured.Amplitude.MeanMv.Value)})")];
        bool mayBeChance = analysis.Tests.Single(test => test.Statistic == ReleaseStatistic.Mean).PValue > significance;
        return off.Length == 0
            ? "Its mean amplitudes lie within the 95% intervals of the measured ones."
            : $"Its mean amplitude lies outside the 95% interval of the measured one at {Words.List(off)}"
                + (off.Length == 1 && mayBeChance ? ", as one in twenty does by chance." : ".");
    }

    private static string Poisson(ReleaseFit fit) =>
        fit.PoissonDoesBetter ? "Poisson release would do better: the amplitudes show no sign of a limited number of sites."
        : fit.PoissonDoesAsWell ? "Poisson release would do as well."
        : $"Poisson release would not do as well: its log likelihood is lower by {Words.Number(fit.GainOverPoisson / 2)}.";

    private static StatisticTest Test(ReleaseTest test, QuantalAnalysis analysis)
    {
        double[] timesMs = [.. analysis.Stimuli
            .Where(stimulus => test.Place is null || test.Place == (stimulus.Protocol, stimulus.Stimulus))
            .Select(stimulus => stimulus.Measured.TimeMs)];
        return new StatisticTest(
            SettingType.SnakeCase(test.Statistic.ToString()), test.PValue, timesMs.Min(), timesMs.Max(), test.Departure,
            Describe(test, analysis));
    }

    private static string Describe(ReleaseTest test, QuantalAnalysis analysis)
    {
        string At() => Time(analysis.Stimuli.First(stimulus => test.Place == (stimulus.Protocol, stimulus.Stimulus)));
        (string subject, string unit) = test.Statistic switch
        {
            ReleaseStatistic.Mean => ($"the corrected mean amplitude at {At()}", "mV"),
            ReleaseStatistic.Variance => ($"the variance at {At()}", "mV²"),
            ReleaseStatistic.ThirdCumulant => ("the skewness of the amplitudes", ""),
            ReleaseStatistic.SuccessiveCorrelation => ("the correlation of each response with the next", ""),
            ReleaseStatistic.TrainCorrelation => ("the correlation of responses further apart in a train", ""),
            _ => ("the correlation of the amplitudes with the order of the trials", ""),
        };
        string Amount(double value) => Words.Amount(unit.Length == 0 ? Math.Round(value, 2) : value, unit);
        return $"{subject} is {Amount(test.Measured)}, where the model gives {Amount(test.Predicted)}";
    }

    private static string Time(StimulusPrediction stimulus) => Words.Ms(Math.Round(stimulus.Measured.TimeMs));
}
