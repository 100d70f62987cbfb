using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Events.Search;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Events.Review;

/// <summary>The events of one stretch while they are edited, and the whitened signal that they leave unexplained.</summary>
internal sealed class EditedStretch
{
    // A row names the event whose onset is this near. That allows for the shapes being learnt anew under other settings.
    private const double SameEventMs = 1;

    // A person points at an onset about this well.
    private const double PointingMs = 2;

    // Gauss-Seidel on two or three sizes has settled long before.
    private const int RefitRounds = 30;

    private readonly StretchFit fit;
    private readonly TemplateBank bank;
    private readonly List<Match> matches;
    private readonly float[] residual;

    public EditedStretch(StretchFit fit, TemplateBank bank)
    {
        (this.fit, this.bank, matches) = (fit, bank, [.. fit.Matches]);
        residual = [.. bank.Filter.OfTrace(fit.Noise()), .. new float[bank.Length]];
    }

    public StretchFit ToFit() => fit.With(bank, [.. matches.OrderBy(match => match.Bin)]);

    /// <summary>Null if there is none there.</summary>
    public Match? Reject(double timeMs, int? sign)
    {
        Match? found = Nearest(timeMs, sign);
        if (found is { } match)
        {
            matches.Remove(match);
            Explain(match, -match.Size);
        }

        return found;
    }

    public Match? Nearest(double timeMs, int? sign) => matches
        .Where(match => IsWatched(match.Bin) && Math.Abs(OnsetMs(match) - timeMs) <= SameEventMs)
        .Where(match => sign is null || bank.Families[bank.FamilyOf(match)].Sign == sign)
        .OrderBy(match => Math.Abs(OnsetMs(match) - timeMs)).Cast<Match?>().FirstOrDefault();

    /// <summary>
    /// Places the likeliest shape, given how common each is, near that time, and fits its size together with those of its
    /// neighbours, which may have taken up some of it. Null if nothing there goes the family's way.
    /// </summary>
    public Match? Add(double timeMs, int family)
    {
        int centre = (int)((timeMs - fit.Stretch.Bins.StartMs) / bank.BinMs), reach = Samples.In(PointingMs, bank.BinMs);
        Match? likeliest = Enumerable.Range(centre - reach, 2 * reach + 1).Where(IsWatched)
            .SelectMany(bin => Enumerable.Range(0, bank.Templates.Length).Select(template => new Match(bin, template, 0, 0)))
            .Where(match => bank.FamilyOf(match) == family && Unexplained(match) > 0).Cast<Match?>()
            .MaxBy(match => Math.Pow(Unexplained(match!.Value), 2) + 2 * Math.Log(bank.Templates[match.Value.Template].Share));
        if (likeliest is not { } best)
        {
            return null;
        }

        matches.Add(best);
        int[] near = [.. Enumerable.Range(0, matches.Count).Where(k => Math.Abs(matches[k].Bin - best.Bin) < bank.Length)];
        for (int round = 0; round < RefitRounds; round++)
        {
            foreach (int k in near)
            {
                // No event may vanish or change its sign, since nobody rejected it.
                double change = Math.Max(Unexplained(matches[k]), -matches[k].Size / 4);
                Explain(matches[k], change);
                matches[k] = matches[k] with { Size = matches[k].Size + change };
            }
        }

        return matches[^1] = matches[^1] with { Score = matches[^1].Size };
    }

    /// <summary>An event as it is now, after later additions beside it.</summary>
    public Match Current(Match added) => matches.FindLast(match => (match.Bin, match.Template) == (added.Bin, added.Template));

    private bool IsWatched(int bin) => bin >= fit.Stretch.Watched.First && bin < fit.Stretch.Watched.End;

    private double OnsetMs(Match match) => fit.Stretch.Bins[match.Bin] + bank.Templates[match.Template].OnsetMs;

    private double Unexplained(Match match) =>
        FixedOrder.Dot<float>(residual.AsSpan(match.Bin, bank.Length), bank.Templates[match.Template].Whitened);

    private void Explain(Match match, double size) =>
        StretchFit.Add(residual, match.Bin, bank.Templates[match.Template].Whitened, -size);
}
