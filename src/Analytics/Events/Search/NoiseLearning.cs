using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Events.Search;

/// <summary>Learns the noise, the error of the shapes and the threshold from what a search has left.</summary>
internal static class NoiseLearning
{
    // A simulated trace without noise is flat between its events.
    private const double LeastScale = 0.3;

    // Searching over shapes as well as times gives this many times the false peaks of one template.
    private const double PeaksPerCrossing = 1.5;

    // The chance of any false event of a sign in a recording that has none of that sign.
    private const double FalseAlarms = 0.02;

    // The width, in standard deviations, of the band above the threshold in which the density of true events is taken.
    private const double Band = 2;

    // Below this, false events are common enough to eat into the noise that they are judged by.
    private const double LowestThreshold = 2.8;

    /// <summary>
    /// Every fitted event has taken some noise with it, by its size and by its time. Random amounts of both are given back, as in
    /// stochastic EM (Celeux and Diebolt 1985). Otherwise dense events would seem to lie in ever less noise.
    /// </summary>
    public static float[] RestoredNoise(StretchFit fit, TemplateBank? bank)
    {
        float[] noise = fit.Noise();
        if (bank is null || fit.Matches.Count == 0)
        {
            return noise;
        }

        var random = new RandomStream(0, fit.Stretch.Bins.Count, Draws.Noise);
        double[] perShift = [.. bank.Templates.Select(template => Math.Pow(2 - 2 * OverlapAtOneBin(template.Whitened), -0.5))];
        IEnumerable<Match> Jitter(Match match)
        {
            double shift = random.NextNormal() * perShift[match.Template];
            return [match with { Size = random.NextNormal() + shift }, match with { Bin = match.Bin + 1, Size = -shift }];
        }

        TensorPrimitives.Add(noise, StretchFit.Sum(bank, fit.Matches.SelectMany(Jitter), noise.Length), noise);
        return noise;
    }

    /// <summary>
    /// The standard deviation of a matched filter's output, from its quartiles, which the events left in it hardly move.
    /// </summary>
    public static double Scale(IReadOnlyList<float[]> whitened, float[] matchedFilter, int samples)
    {
        int stride = (int)Math.Max(whitened.Sum(values => (long)values.Length) / samples, 1);
        double[] outputs =
        [
            .. whitened.SelectMany(values => Enumerable.Range(0, values.Length / stride)
                .Select(index => (double)Correlation.At(values, index * stride, matchedFilter))),
        ];
        return Math.Max(Robust.Spread(outputs), LeastScale);
    }

    /// <summary>The lines of mains hum that stand out from the noise.</summary>
    public static IReadOnlyList<double> HumHz(IReadOnlyList<float[]> noiseMv, double binMs)
    {
        int length =
            Math.Min(Samples.In(1000, binMs), (int)Robust.Quantile(noiseMv.Select(values => (double)values.Length), 0.75));
        float[][] parts = [.. noiseMv.SelectMany(values => values.Chunk(length)).Where(part => part.Length == length)];
        var detector = new HumDetector(parts, binMs);
        return ((double[])[50, 60]).Select(detector.Measure).MaxBy(hum => hum?.AmplitudeMv) is { } strongest
            ? [.. strongest.Harmonics.Select(harmonic => harmonic * strongest.FrequencyHz)]
            : [];
    }

    /// <summary>The norm of what the shapes leave unexplained, as a share of an event's size.</summary>
    public static double Misfit(IReadOnlyList<StretchFit> fits, IReadOnlyList<float[]> residuals, int reach)
    {
        double variance =
            residuals.Sum(values => (double)FixedOrder.SumOfSquares(values)) / residuals.Sum(values => values.Length);
        double excess = 0, energy = 0;
        foreach (var (fit, residual) in fits.Zip(residuals))
        {
            foreach (Match match in fit.Watched)
            {
                ReadOnlySpan<float> near =
                    residual.AsSpan(Math.Max(match.Bin - reach / 2, 0)..Math.Min(match.Bin + 2 * reach, residual.Length));
                double squared = match.Size * match.Size;
                double weight = squared / (2 * near.Length + 0.01 * squared * 0.01 * squared);
                excess += weight * (FixedOrder.SumOfSquares(near) - variance * near.Length);
                energy += weight * squared;
            }
        }

        return energy > 0 ? Math.Sqrt(Math.Max(excess, 0) / energy) : 0;
    }

    /// <summary>
    /// The score at which a peak is as likely an event as noise: a local false discovery rate of a half (Efron 2004). Peaks of
    /// noise come at Rice's (1945) rate, and those of events as densely as they were found just above the last threshold.
    /// </summary>
    /// <param name="scores">Of the events found.</param>
    /// <param name="last">The threshold under which they were.</param>
    /// <param name="crossings">How often the matched filter's output crosses zero upward in the time searched.</param>
    /// <param name="allCrossings">The same for the whole recording.</param>
    public static double Threshold(double[] scores, double last, double crossings, double allCrossings)
    {
        double FalseAbove(double score) => PeaksPerCrossing * crossings * Math.Exp(-score * score / 2);
        double found = scores.Count(score => score < last + Band);
        double strict = Strict(allCrossings), threshold = strict;

        // An event beside another scores anything from 0 to its size, so clear events vouch for as dense a spread of doubtful
        // ones.
        double[] clear = [.. scores.Where(score => score > strict), strict];
        double density = Math.Max((found - FalseAbove(last) - 2 * Math.Sqrt(found)) / Band, (clear.Length - 1) / clear.Average());
        while (threshold > LowestThreshold && threshold * FalseAbove(threshold) < density)
        {
            threshold -= 0.02;
        }

        return threshold;
    }

    /// <summary>The score that noise alone seldom reaches in a whole recording.</summary>
    public static double Strict(double crossings) =>
        Math.Sqrt(2 * Math.Log(Math.Max(PeaksPerCrossing * crossings, 100) / FalseAlarms));

    /// <summary>Upward zero crossings of the output per bin, for Gaussian noise.</summary>
    public static double CrossingsPerBin(float[] matchedFilter) => Math.Acos(OverlapAtOneBin(matchedFilter)) / (2 * Math.PI);

    private static double OverlapAtOneBin(float[] template) => Correlation.At(template, 1, template);
}
