namespace RecordingPipeline.Analytics.Events.Search;

/// <summary>Finds the stretches whose noise is far above the usual, as near threshold, where channels open and close.</summary>
internal static class Restlessness
{
    // Noise this many times the usual, beyond three standard errors, would give false events by the dozen.
    private const double Restless = 1.2;
    private const int ScaleSamples = 1000;

    // A recorded current wavers by less than this, and the steps of a protocol differ by more.
    private const double SameCurrentPa = 5;

    /// <summary>Judges each stretch alone.</summary>
    public static List<StretchFit> Without(IReadOnlyList<StretchFit> fits, TemplateBank bank)
    {
        if (fits.Count == 1)
        {
            return [.. fits];
        }

        // The median is over time, since the fit takes more of a short stretch's noise, and many such would outvote the rest.
        double[] scales = ScalesOf(fits, bank);
        double leftMs = fits.Sum(fit => fit.Stretch.WatchedMs) / 2;
        double usual = scales.Index().OrderBy(each => each.Item)
            .First(each => (leftMs -= fits[each.Index].Stretch.WatchedMs) <= 0).Item;
        return [.. fits.Where((fit, k) => !Exceeds(scales[k], usual, fit.Stretch.WatchedMs, bank))];
    }

    /// <summary>
    /// The least depolarising current at which the cell is restless; infinite if there is none. It pools the stretches at each
    /// current, which alone may be too short to judge. Synaptic input does not follow the current, so this choice biases no rate.
    /// </summary>
    public static double OnsetPa(IReadOnlyList<StretchFit> fits, TemplateBank bank)
    {
        List<(double Pa, double Ms, double Scale)> levels = [];
        foreach (var (stretch, scale) in fits.Select(fit => fit.Stretch).Zip(ScalesOf(fits, bank))
            .OrderBy(each => each.First.MeanCurrentPa))
        {
            if (levels.Count == 0 || stretch.MeanCurrentPa - levels[^1].Pa >= SameCurrentPa)
            {
                levels.Add((stretch.MeanCurrentPa, 0, 0));
            }

            double ms = levels[^1].Ms + stretch.WatchedMs;
            levels[^1] = (levels[^1].Pa, ms, double.Lerp(levels[^1].Scale, scale, stretch.WatchedMs / ms));
        }

        // The usual noise is that of the half of the time that is furthest from threshold.
        double halfMs = levels.Sum(level => level.Ms) / 2, lowerMs = 0, total = 0;
        int lower = 0;
        for (; lowerMs < halfMs; lower++)
        {
            (lowerMs, total) = (lowerMs + levels[lower].Ms, total + levels[lower].Ms * levels[lower].Scale);
        }

        return levels.Skip(lower).Where(level => Exceeds(level.Scale, total / lowerMs, level.Ms, bank))
            .Select(level => level.Pa).FirstOrDefault(double.PositiveInfinity);
    }

    private static double[] ScalesOf(IReadOnlyList<StretchFit> fits, TemplateBank bank)
    {
        float[] matched = bank.MatchedFilter(0);
        return [.. fits.Select(fit => NoiseLearning.Scale([bank.Filter.OfTrace(fit.Noise())], matched, ScaleSamples))];
    }

    private static bool Exceeds(double scale, double usual, double durationMs, TemplateBank bank) =>
        scale > usual * (Restless + 3 / Math.Sqrt(durationMs / bank.Families[0].Kinetics.WidthMs));
}
