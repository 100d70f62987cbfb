using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Cleaning;

namespace RecordingPipeline.Analytics.Events.Search;

/// <summary>
/// Explains a whitened signal as a sum of templates: matching pursuit (Mallat and Zhang 1993) from the largest events down, and
/// then local rearrangements until none pays. It keeps the correlation of the residual with every template at every bin.
/// </summary>
internal sealed class Pursuit
{
    // Long signals are searched in overlapping pieces, so that the correlations stay in the cache.
    private const int ShortestPiece = 4096;

    private const int MostSweeps = 6;

    // A candidate beside an event has a smaller correlation than its score, so the search looks below the threshold.
    private const double LookBelow = 0.7;

    // A change of size below this many standard deviations does not disturb the neighbours.
    private const double LeastChange = 0.7;

    // Events of opposite sign can cancel into any shape, so one of the lesser family must be a fair part of its neighbour.
    private const double CancellingMisfit = 0.1;

    private readonly TemplateBank bank;
    private readonly double misfit;
    private readonly int templates;
    private readonly int reach;
    private readonly Correlator correlator;
    private readonly float[] costs;
    private readonly float[] localCosts;
    private readonly float[] perThreshold;
    private readonly Neighbourhood neighbourhood;
    private readonly float[] correlations;
    private readonly bool[] unsettled;
    private readonly List<Match> matches = [];
    private int bins;

    /// <param name="bank">The shapes, and the thresholds of their families.</param>
    /// <param name="misfit">The error of the shapes, as a share of an event's size. It raises the threshold beside it.</param>
    public Pursuit(TemplateBank bank, double misfit)
    {
        (this.bank, this.misfit, templates) = (bank, misfit, bank.Templates.Length);
        reach = bank.Reach;
        correlator = new Correlator([.. bank.Templates.Select(each => each.Whitened)], Math.Max(ShortestPiece, 8 * bank.Length));
        costs = Array.ConvertAll(bank.Templates, Cost);
        perThreshold = Array.ConvertAll(costs, cost => 1 / MathF.Sqrt(cost));
        localCosts = new float[templates];
        neighbourhood = new Neighbourhood(bank, 2 * reach + 1);
        correlations = new float[correlator.Length * templates];
        unsettled = new bool[correlator.Length];
    }

    /// <summary>The events in a signal, in order of time.</summary>
    public List<Match> Find(ReadOnlySpan<float> whitened, CancellationToken cancellation)
    {
        List<Match> found = [];

        // The last template's length of a piece is not searched, and the one before that overlaps it, so neither is kept.
        int margin = bank.Length / 4, kept = correlator.Length - 2 * bank.Length - margin;
        for (int start = 0; start < whitened.Length; start += kept)
        {
            cancellation.ThrowIfCancellationRequested();
            int first = Math.Max(start - margin, 0);
            float[] piece = whitened[first..Math.Min(first + correlator.Length, whitened.Length)].ToArray();
            for (int k = found.Count - 1; k >= 0 && found[k].Bin + bank.Length > first; k--)
            {
                // The tail of an earlier event would pass for events of the other sign.
                if (found[k] is var (bin, template, size, _) && bin < first)
                {
                    StretchFit.Add(piece, 0, bank.Templates[template].Whitened.AsSpan(first - bin), -size);
                }
            }

            Search(piece);
            found.AddRange(matches
                .Select(match => match with { Bin = match.Bin + first })
                .Where(match => match.Bin >= start && match.Bin < start + kept));
        }

        return found;
    }

    /// <summary>A rare shape must earn its lower prior odds as well as the threshold.</summary>
    private float Cost(Template template)
    {
        double commonest = bank.Templates.Where(other => other.Family == template.Family).Max(other => other.Share);
        return (float)(Math.Pow(bank.Families[template.Family].Threshold, 2) + 2 * Math.Log(commonest / template.Share));
    }

    private void Search(ReadOnlySpan<float> piece)
    {
        bins = Math.Min(piece.Length, correlator.Length - bank.Length);
        correlator.Correlate(piece, correlations.AsSpan(0, bins * templates));
        matches.Clear();
        for (double level = double.PositiveInfinity; level > 1;)
        {
            List<(int Bin, float Height)> peaks = Peaks(1, everywhere: true);
            level = Math.Min(level, peaks.Count == 0 ? 0 : peaks.Max(peak => peak.Height)) / 2;
            peaks.FindAll(peak => peak.Height > level).ForEach(peak => Visit(peak.Bin, rearrange: false));
        }

        Array.Fill(unsettled, true);
        for (int sweep = 0; sweep < MostSweeps && unsettled.AsSpan(0, bins).Contains(true); sweep++)
        {
            int[] sites =
                [.. matches.Select(match => match.Bin).Concat(Peaks(LookBelow, everywhere: false).Select(peak => peak.Bin))
                .Where(bin => unsettled[bin]).Order()];
            Array.Clear(unsettled);
            int last = -reach;
            foreach (int bin in sites.Where(bin => bin - last > reach / 3))
            {
                Visit(last = bin, rearrange: true);
            }
        }
    }

    /// <summary>The bins where some template's correlation, in thresholds, is highest within reach and above a level.</summary>
    private List<(int Bin, float Height)> Peaks(double level, bool everywhere)
    {
        List<(int Bin, float Height)> peaks = [];
        float lowest = (float)level / perThreshold.Max();
        foreach ((int first, int end) in everywhere ? [new SampleSpan(0, bins)] : UnsettledSpans())
        {
            Span<float> all = correlations.AsSpan(0, end * templates);
            for (int bin = first; (bin = Samples.NextAbove(all, bin * templates, lowest) / templates) < end; bin++)
            {
                TensorPrimitives.Multiply(all.Slice(bin * templates, templates), perThreshold, localCosts);
                float height = TensorPrimitives.MaxNumber<float>(localCosts);
                if (height > level && (peaks.Count == 0 || bin - peaks[^1].Bin > reach))
                {
                    peaks.Add((bin, height));
                }
                else if (height > level && height > peaks[^1].Height)
                {
                    peaks[^1] = (bin, height);
                }
            }
        }

        return peaks;
    }

    private IEnumerable<SampleSpan> UnsettledSpans()
    {
        for (int first, end = 0; (first = Array.IndexOf(unsettled, true, end, bins - end)) >= 0;)
        {
            end = Array.IndexOf(unsettled, false, first, bins - first) is >= 0 and int settled ? settled : bins;
            yield return new SampleSpan(first, end);
        }
    }

    private void Visit(int centre, bool rearrange)
    {
        int first = Math.Max(centre - reach, 0), end = Math.Min(centre + reach + 1, bins);
        int from = IndexAt(first), to = IndexAt(end);
        while (to - from >= Neighbourhood.MostMembers)
        {
            (from, to) = centre - matches[from].Bin > matches[to - 1].Bin - centre ? (from + 1, to) : (from, to - 1);
        }

        var (variance, minorVariance) = LocalVariances(centre);
        double VarianceOf(int template) => bank.Templates[template].Family == 0 ? variance : minorVariance;
        for (int template = 0; template < templates; template++)
        {
            localCosts[template] = (float)(costs[template] * VarianceOf(template));
        }

        neighbourhood.Open(correlations.AsSpan((first * templates)..(end * templates)), localCosts);
        List<Match> before = matches.GetRange(from, to - from);
        List<int> members = before.ConvertAll(match => (match.Bin - first) * templates + match.Template);
        for (int k = 0; k < members.Count; k++)
        {
            neighbourhood.Release(members[k], before[k].Size);
        }

        members = neighbourhood.Improve(members, rearrange);
        matches.RemoveRange(from, to - from);
        foreach (var (member, (size, unique)) in members.Zip(neighbourhood.Solve(members)))
        {
            var (bin, template) = Math.DivRem(member, templates);
            var match = new Match(first + bin, template, size, unique / Math.Sqrt(VarianceOf(template)));
            int same = before.FindIndex(old => old.Bin == match.Bin && old.Template == match.Template);
            Subtract(match, size - (same < 0 ? 0 : before[same].Size));
            matches.Insert(IndexAt(match.Bin), match);
            if (same >= 0)
            {
                before.RemoveAt(same);
            }
        }

        before.ForEach(old => Subtract(old, -old.Size));
    }

    /// <summary>The noise at a bin with the misfit of the events near it, for the first family and for the other.</summary>
    private (double First, double Other) LocalVariances(int bin)
    {
        double all = 0, first = 0;
        for (int k = IndexAt(bin - 8 * reach); k < matches.Count && matches[k].Bin <= bin + reach; k++)
        {
            double lag = (double)(bin - matches[k].Bin) / reach;
            double exposure = matches[k].Size * Math.Exp(lag > 0 ? -lag / 2 : lag);
            all += exposure * exposure;
            first += bank.Templates[matches[k].Template].Family == 0 ? exposure * exposure : 0;
        }

        double variance = 1 + misfit * misfit * all;
        return (variance, variance + CancellingMisfit * CancellingMisfit * first);
    }

    private void Subtract(Match match, double size)
    {
        int first = Math.Max(match.Bin + 1 - bank.Length, 0), end = Math.Min(match.Bin + bank.Length, bins);
        Span<float> target = correlations.AsSpan((first * templates)..(end * templates));
        ReadOnlySpan<float> overlaps =
            bank.OverlapsOf(match.Template).AsSpan((first - match.Bin + bank.Length - 1) * templates, target.Length);
        TensorPrimitives.MultiplyAdd(overlaps, (float)-size, target, target);
        if (Math.Abs(size) > LeastChange)
        {
            unsettled.AsSpan(Math.Max(match.Bin - 2 * reach, 0)..Math.Min(match.Bin + 2 * reach, bins)).Fill(true);
        }
    }

    /// <summary>Of the first match at or after a bin.</summary>
    private int IndexAt(int bin)
    {
        int low = 0, high = matches.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = matches[middle].Bin < bin ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
