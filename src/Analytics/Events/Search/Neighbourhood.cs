using System.Numerics.Tensors;

namespace RecordingPipeline.Analytics.Events.Search;

/// <summary>
/// Chooses the few events that best explain a short window, by orthogonal least squares (Chen, Billings and Luo 1989) with
/// moves that add, drop and shift one. A candidate is a bin of the window times the number of templates, plus a template.
/// </summary>
internal sealed class Neighbourhood(TemplateBank bank, int mostBins)
{
    public const int MostMembers = 5;

    // Two events that share more of their shape than this cannot be given sizes of their own.
    private const float LeastUniqueShare = 0.04f;

    // Shifting the others can raise an addition's gain several times, or make up for as much of a loss.
    private const double GainAfterShifts = 4;

    private const int MostShiftRounds = 3;

    // In units of the noise's variance. Smaller improvements are rounding.
    private const double LeastImprovement = 0.05;

    private readonly int templates = bank.Templates.Length;
    private readonly float[] matched = new float[mostBins * bank.Templates.Length];
    private readonly float[] costs = new float[mostBins * bank.Templates.Length];
    private readonly float[] gains = new float[mostBins * bank.Templates.Length];
    private readonly float[] unique = new float[mostBins * bank.Templates.Length];
    private readonly float[][] orthogonal =
        [.. Enumerable.Range(0, MostMembers).Select(_ => new float[mostBins * bank.Templates.Length])];

    private readonly double[,] cholesky = new double[MostMembers + 1, MostMembers + 1];
    private readonly double[] projections = new double[MostMembers + 1];
    private readonly double[] sizes = new double[MostMembers + 1];
    private int candidates;

    /// <summary>Sets the window.</summary>
    /// <param name="residual">The correlation of every candidate with what all the events leave.</param>
    /// <param name="templateCosts">The squared score that each template must earn.</param>
    public void Open(ReadOnlySpan<float> residual, ReadOnlySpan<float> templateCosts)
    {
        candidates = residual.Length;
        residual.CopyTo(matched);
        for (int start = 0; start < candidates; start += templates)
        {
            templateCosts.CopyTo(costs.AsSpan(start));
        }
    }

    /// <summary>Gives an event's signal back to the window, so that it can be explained anew.</summary>
    public void Release(int candidate, double size) =>
        TensorPrimitives.MultiplyAdd(Overlaps(candidate), (float)size, matched.AsSpan(0, candidates), matched);

    /// <summary>The best explanation near the given one. Without <paramref name="rearrange"/> it only adds an event.</summary>
    public List<int> Improve(List<int> members, bool rearrange)
    {
        List<int> best = [.. members];
        double bestValue = rearrange ? Shift(best) : Value(best);

        void Try(List<int> trial)
        {
            double value = rearrange ? Shift(trial) : Value(trial);
            if (value > bestValue + LeastImprovement)
            {
                (best, bestValue) = (trial, value);
            }
        }

        foreach (int member in best.ToArray())
        {
            List<int> without = best.FindAll(other => other != member);
            if (without.Count < best.Count && bestValue - Value(without) < (GainAfterShifts - 1) * costs[member])
            {
                Try(without);
            }
        }

        if (best.Count < MostMembers && BestAddition(best) is var (added, gain)
            && gain > (rearrange && best.Count > 0 ? 1 / GainAfterShifts - 1 : 0) * costs[added])
        {
            Try([.. best, added]);
        }

        return best;
    }

    /// <summary>Each member's size by least squares, and the norm of the part that the others could not explain.</summary>
    public (double Size, double Unique)[] Solve(List<int> members)
    {
        double whole = Explained(members);
        double[] found = sizes[..members.Count];
        return [.. members.Select((member, k) =>
            (found[k], Math.Sqrt(Math.Max(whole - Explained(members.FindAll(other => other != member)), 0))))];
    }

    private ReadOnlySpan<float> Overlaps(int candidate) =>
        bank.OverlapsOf(candidate % templates).AsSpan((bank.Length - 1 - candidate / templates) * templates, candidates);

    /// <summary>Moves each member in turn to its best time and shape beside the others.</summary>
    private double Shift(List<int> members)
    {
        double value = Value(members);
        for (int step = 0, settled = 0; settled < members.Count && step < MostShiftRounds * members.Count; step++)
        {
            int oldest = members[0];
            members.RemoveAt(0);
            int moved = BestAddition(members).Candidate;
            List<int> trial = [.. members, moved];
            members.Add(oldest);
            settled++;
            if (moved != oldest && Value(trial) is var trialValue && trialValue > value + LeastImprovement)
            {
                members.Clear();
                members.AddRange(trial);
                (value, settled) = (trialValue, 1);
            }
        }

        return value;
    }

    /// <summary>The sum of squares explained, less the costs. Members that would need a negative size are dropped.</summary>
    private double Value(List<int> members)
    {
        while (true)
        {
            double value = Explained(members);
            int worst = -1;
            for (int k = 0; k < members.Count; k++)
            {
                value -= costs[members[k]];
                worst = sizes[k] <= 0 && (worst < 0 || sizes[k] < sizes[worst]) ? k : worst;
            }

            if (worst < 0)
            {
                return value;
            }

            members.RemoveAt(worst);
        }
    }

    /// <summary>Factorises the members' overlaps, and leaves their sizes and projections in the fields.</summary>
    private double Explained(List<int> members)
    {
        double explained = 0;
        for (int k = 0; k < members.Count; k++)
        {
            ReadOnlySpan<float> overlaps = Overlaps(members[k]);
            double projection = matched[members[k]], left = 1;
            for (int j = 0; j < k; j++)
            {
                double overlap = overlaps[members[j]];
                for (int i = 0; i < j; i++)
                {
                    overlap -= cholesky[k, i] * cholesky[j, i];
                }

                cholesky[k, j] = overlap / cholesky[j, j];
                left -= cholesky[k, j] * cholesky[k, j];
                projection -= cholesky[k, j] * projections[j];
            }

            cholesky[k, k] = Math.Sqrt(Math.Max(left, LeastUniqueShare));
            projections[k] = projection / cholesky[k, k];
            explained += projections[k] * projections[k];
        }

        for (int k = members.Count - 1; k >= 0; k--)
        {
            sizes[k] = projections[k];
            for (int j = k + 1; j < members.Count; j++)
            {
                sizes[k] -= cholesky[j, k] * sizes[j];
            }

            sizes[k] /= cholesky[k, k];
        }

        return explained;
    }

    /// <summary>The candidate that adds most to the value when the members' sizes are solved again with it.</summary>
    private (int Candidate, double Gain) BestAddition(List<int> members)
    {
        Explained(members);
        Span<float> gain = gains.AsSpan(0, candidates), share = unique.AsSpan(0, candidates);
        matched.AsSpan(0, candidates).CopyTo(gain);
        share.Fill(-1);
        for (int k = 0; k < members.Count; k++)
        {
            Span<float> direction = orthogonal[k].AsSpan(0, candidates);
            TensorPrimitives.Multiply(Overlaps(members[k]), (float)(1 / cholesky[k, k]), direction);
            for (int j = 0; j < k; j++)
            {
                TensorPrimitives.MultiplyAdd(
                    orthogonal[j].AsSpan(0, candidates), (float)(-cholesky[k, j] / cholesky[k, k]), direction, direction);
            }

            TensorPrimitives.MultiplyAdd(direction, (float)-projections[k], gain, gain);
            TensorPrimitives.MultiplyAdd(direction, direction, share, share);
        }

        // The share is held with its sign reversed, which spares a pass over it.
        TensorPrimitives.MinNumber(share, -LeastUniqueShare, share);
        TensorPrimitives.MaxNumber(gain, 0, gain);
        TensorPrimitives.Divide(gain, share, share);
        TensorPrimitives.MultiplyAdd(gain, share, costs.AsSpan(0, candidates), gain);
        float least = TensorPrimitives.MinNumber<float>(gain);
        return (gain.IndexOf(least), -least);
    }
}
