using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Events.Search;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Events.Census;

/// <summary>A whitened signal and the events found in it, of which those in the watched bins count.</summary>
internal sealed record Searched(float[] Whitened, IReadOnlyList<Match> Matches, SampleSpan Watched)
{
    public IEnumerable<Match> Counted => Matches.Where(match => match.Bin >= Watched.First && match.Bin < Watched.End);
}

/// <summary>
/// The matched filter's output for one family, after its large events and all those of the other are subtracted.
/// </summary>
internal sealed class OutputHistogram
{
    private const int BlockCount = 24;

    // Sizes from the cut down to a 200th of it, 9% apart.
    private const int SizeCount = 60;
    private const double SizeRatio = 1.09;

    // The output is smooth over a few bins, so more samples of it than these in a correlation time add nothing.
    private const double SamplesPerCorrelationTime = 3;

    // What is left of a subtracted event is as skewed as small events are, so the output around it is skipped, unless that would
    // take more than this share of the time.
    private const double MostSkipped = 0.5;
    private const double MisfitMs = 30;

    private readonly TemplateBank bank;
    private readonly int family;
    private readonly float[] matched;
    private readonly double binWidth;

    // Settled by the first signals, so that a simulation is treated as the recording was.
    private bool? skipsSubtracted;

    /// <param name="bank">The shapes.</param>
    /// <param name="family">The one to count.</param>
    /// <param name="cut">The size above which an event is subtracted.</param>
    public OutputHistogram(TemplateBank bank, int family, double cut)
    {
        (this.bank, this.family, Cut, matched) = (bank, family, cut, bank.MatchedFilter(family));
        SizeEdges = [.. Enumerable.Range(0, SizeCount).Select(k => cut * Math.Pow(SizeRatio, k + 1 - SizeCount))];
        Sizes = Array.ConvertAll(SizeEdges, edge => edge / Math.Sqrt(SizeRatio));
        (double Value, double Ms)[] pulse =
        [
            .. bank.Templates.Where(template => template.Family == family).SelectMany(template =>
                Correlation.Of([.. new float[bank.Length - 1], .. template.Whitened], matched)
                    .Select(value => ((double)value, template.Share * bank.BinMs))),
        ];

        // There is room for three of the largest events at once. The noise must span a few bins, and is widened if it does not.
        binWidth = Math.Max(0.25, 3 * cut * pulse.Max(each => each.Value) / (FilteredShotNoise.Bins - FilteredShotNoise.ZeroBin));
        Smoothing = Math.Sqrt(Math.Max(Math.Pow(2 * binWidth, 2) - 0.25, 0));
        Model = new FilteredShotNoise(pulse, Sizes, binWidth);
    }

    public double Cut { get; }

    /// <summary>Each the middle of a class of sizes.</summary>
    public double[] Sizes { get; }

    /// <summary>The upper end of each class.</summary>
    public double[] SizeEdges { get; }

    public FilteredShotNoise Model { get; }

    /// <summary>The SD of the noise that was added to the output.</summary>
    public double Smoothing { get; }

    /// <summary>Counts in successive blocks of time, in correlation times.</summary>
    public IReadOnlyList<double[]> Blocks { get; private set; } = [];

    public double[] Total { get; private set; } = [];

    public double DurationMs { get; private set; }

    public int SmallCount { get; private set; }

    public double[] LargeSizes { get; private set; } = [];

    public int LargeCount => LargeSizes.Length;

    private int MisfitBins => (int)(MisfitMs / bank.BinMs);

    /// <summary>A copy that holds the output of these signals.</summary>
    public OutputHistogram Of(IReadOnlyList<Searched> signals)
    {
        double correlationBins = 2 * FixedOrder.SumOfSquares(Correlation.Of(matched, matched)) - 1;
        int stride = Math.Max((int)(correlationBins / SamplesPerCorrelationTime), 1);
        bool skips = skipsSubtracted ?? signals.Sum(signal => (double)signal.Counted.Count(IsSubtracted)) * MisfitBins
            < MostSkipped * signals.Sum(signal => (double)signal.Watched.Length);
        float[] outputs = [.. signals.SelectMany(signal => Output(signal, stride, skips))];
        double mean = outputs.Average(value => (double)value);
        var random = new RandomStream(0, 0, Draws.Noise);
        double[][] blocks = [.. Enumerable.Range(0, BlockCount).Select(_ => new double[FilteredShotNoise.Bins])];
        for (int k = 0; k < outputs.Length; k++)
        {
            double value = outputs[k] - mean + (Smoothing > 0 ? Smoothing * random.NextNormal() : 0);
            int bin = (int)Math.Clamp(Math.Round(value / binWidth) + FilteredShotNoise.ZeroBin, 0, FilteredShotNoise.Bins - 1);
            blocks[(long)k * BlockCount / outputs.Length][bin] += stride / correlationBins;
        }

        Match[] own = [.. signals.SelectMany(signal => signal.Counted).Where(match => bank.FamilyOf(match) == family)];
        var copy = (OutputHistogram)MemberwiseClone();
        copy.skipsSubtracted = skips;
        copy.Blocks = blocks;
        copy.Total = [.. Enumerable.Range(0, FilteredShotNoise.Bins).Select(bin => blocks.Sum(block => block[bin]))];
        copy.DurationMs = signals.Sum(signal => (double)signal.Watched.Length) * bank.BinMs;
        copy.LargeSizes = [.. own.Select(match => match.Size).Where(size => size > Cut)];
        copy.SmallCount = own.Length - copy.LargeCount;
        return copy;
    }

    private float[] Output(Searched signal, int stride, bool skipsSubtracted)
    {
        float[] rest = [.. signal.Whitened];
        bool[] skipped = new bool[rest.Length];
        foreach (Match match in signal.Matches.Where(IsSubtracted))
        {
            StretchFit.Add(rest, match.Bin, bank.Templates[match.Template].Whitened, -match.Size);
            var (first, end) = new SampleSpan(match.Bin, match.Bin).Widen(MisfitBins / 3, 2 * MisfitBins / 3, rest.Length);
            skipped.AsSpan(first..end).Fill(skipsSubtracted);
        }

        return
        [
            .. Enumerable.Range(0, signal.Watched.Length / stride).Select(k => signal.Watched.First + k * stride)
                .Where(bin => !skipped[bin]).Select(bin => Correlation.At(rest, bin, matched)),
        ];
    }

    private bool IsSubtracted(Match match) => bank.FamilyOf(match) != family || match.Size > Cut;
}
