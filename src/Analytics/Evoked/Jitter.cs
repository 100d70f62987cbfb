namespace RecordingPipeline.Analytics.Evoked;

/// <summary>
/// How much earlier or later than usual each response came. Shifts are taken as normal, with the spread that makes all responses
/// most likely (empirical Bayes). So a large response is timed by its own rise, while noise cannot move a small one to look
/// larger.
/// </summary>
internal static class Jitter
{
    private const double StepMs = 0.1;
    private const int Reach = 30;

    private static readonly double[] SpreadsMs = [0.03, 0.06, 0.1, 0.15, 0.22, 0.33, 0.5, 0.75, 1.1, 1.6];

    /// <summary>The stretches with the template of each response at its expected time.</summary>
    public static List<Stretch> Align(IReadOnlyList<Stretch> stretches, Template template, double shortIntervalMs)
    {
        int reach = (int)Math.Min(Reach, shortIntervalMs / 3 / StepMs);
        double[] shiftsMs = [.. Enumerable.Range(-reach, 2 * reach + 1).Select(step => step * StepMs)];
        double[][][] evidence = [.. stretches.Select(stretch => Evidence(stretch, template, shiftsMs))];
        double[] prior = SpreadsMs
            .Select(spread => Normalised([.. shiftsMs.Select(shift => Math.Exp(-shift * shift / (2 * spread * spread)))]))
            .MaxBy(weights => evidence.SelectMany(stretch => stretch)
                .Sum(likelihoods => Math.Log(likelihoods.Zip(weights, (a, b) => a * b).Sum() + 1e-6)))!;
        return [.. stretches.Zip(evidence, (stretch, responses) => stretch with
        {
            TimesMs = [.. stretch.TimesMs.Zip(responses, (time, likelihoods) => time
                + Normalised([.. likelihoods.Zip(prior, (a, b) => a * (b + 1e-6))]).Zip(shiftsMs, (a, b) => a * b).Sum())],
        })];
    }

    /// <summary>For each response, the likelihood of each shift over that of the best, with the amplitude free.</summary>
    private static double[][] Evidence(Stretch stretch, Template template, double[] shiftsMs)
    {
        Regression regression = stretch.On(template);
        double[] amplitudes = regression.Amplitudes(stretch.White);
        Column left = regression.Residual(stretch.White);
        return [.. stretch.TimesMs.Select((time, k) =>
        {
            left.Add(regression.Columns[k], amplitudes[k]);
            double[] gains = [.. shiftsMs.Select(shift => template.Whitened(stretch.Source, time + shift))
                .Select(column => Math.Pow(column.Dot(left), 2) / (column.Dot(column) + 1e-9) / 2)];
            left.Add(regression.Columns[k], -amplitudes[k]);
            double best = gains.Max();
            return Array.ConvertAll(gains, gain => Math.Exp(gain - best));
        })];
    }

    private static double[] Normalised(double[] weights)
    {
        double sum = weights.Sum();
        return Array.ConvertAll(weights, weight => weight / sum);
    }
}
