using RecordingPipeline.Analytics.Events.Search;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Events.Census;

/// <summary>How large an event must be to be found in this very recording, from known events that were added to it.</summary>
/// <param name="HalfMv">The peak at which half of them come back.</param>
/// <param name="LogWidth">The scale of the logistic curve in the logarithm of the peak.</param>
internal sealed record DetectionLimit(double HalfMv, double LogWidth)
{
    private const int MostAdded = 300;
    private const int FewestAdded = 12;

    // Far enough apart not to hide each other, and spread from a quarter of the threshold to eight times it.
    private const double SpacingMs = 60;
    private const double Smallest = 0.25, Largest = 8;

    /// <summary>An onset counts as found again within this time.</summary>
    private const double WithinMs = 2.5;

    /// <summary>The peak at which 95% come back.</summary>
    public double NearlyAllMv => HalfMv * Math.Exp(Math.Log(19) * LogWidth);

    /// <summary>Null if the recording is too short, or so crowded that even large events mostly merge with others.</summary>
    public static DetectionLimit? Of(Detection detection, int family, CancellationToken cancellation)
    {
        TemplateBank bank = detection.Bank;
        var pursuit = new Pursuit(bank, detection.Misfit);
        var random = new RandomStream(1, family, Draws.Events);
        int spacing = (int)(SpacingMs / bank.BinMs), within = (int)Math.Ceiling(WithinMs / bank.BinMs);
        List<(double LogPeak, bool IsFound)> added = [];
        foreach (StretchFit fit in detection.Fits.TakeWhile(_ => added.Count < MostAdded))
        {
            var (first, end) = fit.Stretch.Watched;
            end = (int)Math.Min(end, first + (long)(MostAdded - added.Count) * spacing);
            float[] signal =
                bank.Filter.OfTrace(fit.WithoutRelaxation().AsSpan(0, Math.Min(end + bank.Length, fit.Stretch.Bins.Count)));
            List<(int Bin, double PeakMv)> known = [];
            for (int bin = first + spacing / 2; bin < end; bin += spacing)
            {
                Template template = bank.Draw(family, random.NextDouble());
                double size = bank.Families[family].Threshold * Smallest * Math.Pow(Largest / Smallest, random.NextDouble());
                StretchFit.Add(signal, bin, template.Whitened, size);
                known.Add((bin, size / template.SizePerArea * template.Measures.Peak));
            }

            // It has come back if there is one event more at its place than there was.
            int Near(IEnumerable<Match> matches, int bin) =>
                matches.Count(match => Math.Abs(match.Bin - bin) <= within && bank.FamilyOf(match) == family);
            List<Match> after = pursuit.Find(signal, cancellation);
            Match[] before = [.. fit.Matches.TakeWhile(match => match.Bin < signal.Length)];
            added.AddRange(known.Where(each => Near(before, each.Bin) == 0)
                .Select(each => (Math.Log(each.PeakMv), Near(after, each.Bin) > 0)));
        }

        return added.Count < FewestAdded || added.Count(each => each.IsFound) < 3 ? null : Fit(added);
    }

    public double ShareFound(double peakMv) => 1 / (1 + Math.Pow(HalfMv / peakMv, 1 / LogWidth));

    private static DetectionLimit Fit(List<(double LogPeak, bool IsFound)> added)
    {
        // A stray success or failure, as beside another event, has this chance at any size.
        const double Lapse = 0.01;
        DetectionLimit At(double[] point) => new(Math.Exp(point[0]), 0.05 + Math.Exp(point[1]));
        double Deviance(double[] point) => -2 * added.Sum(each =>
        {
            double share = Lapse + (1 - 2 * Lapse) * At(point).ShareFound(Math.Exp(each.LogPeak));
            return Math.Log(each.IsFound ? share : 1 - share);
        });

        return At(Simplex.Minimise(Deviance, [added.Average(each => each.LogPeak), -1.5], [-0.4, 0.5], tolerance: 0.01, 80));
    }
}
