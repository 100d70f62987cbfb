namespace RecordingPipeline.Analytics.Passive;

/// <summary>A jump and a sum of exponentials fitted to a probe.</summary>
/// <param name="Positions">Of the time constants on the ladder of the basis, rising.</param>
/// <param name="ResistancesMOhm">The jump, then one per time constant.</param>
/// <param name="ChiSquare">Of the whitened residuals.</param>
internal sealed record ExponentialSum(double[] Positions, double[] ResistancesMOhm, double ChiSquare)
{
    public int MainIndex => Impedance.MainIndexOf(ResistancesMOhm[1..]);
}

/// <summary>
/// Least squares by variable projection (Golub and Pereyra 1973): the resistances are solved for, and the time constants are
/// searched, first over a whole grid because sums of exponentials have several minima.
/// </summary>
internal sealed class ExponentialSearch(ChargingBasis basis, WhitenedBasis whitened)
{
    /// <summary>Exponentials less than an octave apart cannot be told from one, and trade huge opposite sizes.</summary>
    private const double LeastGap = ChargingBasis.RungsPerOctave;

    /// <summary>A term under this share of the main one changes no result.</summary>
    private const double SmallestShare = 0.01;

    /// <summary>In rungs: 0.02% of a time constant.</summary>
    private const double Resolution = 1e-3;

    private const int MostMoves = 300;

    /// <summary>
    /// The best sum with so many terms faster than the main one, and perhaps one slower. Null if none is a cell's.
    /// </summary>
    public ExponentialSum? Best(int fasterTerms, bool hasSlowerTerm)
    {
        int count = fasterTerms + (hasSlowerTerm ? 2 : 1);
        ExponentialSum? BestOf(IEnumerable<double[]> candidates) =>
            candidates.Select(Solve).Where(sum => sum?.MainIndex == fasterTerms).MinBy(sum => sum!.ChiSquare);

        double step = count > 2 ? 2 : 1;
        ExponentialSum? best = BestOf(Grid([], count, step));
        for (int move = 0; best is not null && step > Resolution && move < MostMoves; move++)
        {
            ExponentialSum nearby = BestOf(Neighbours(best.Positions, step))!;
            (best, step) = nearby.ChiSquare < best.ChiSquare - 1e-3 ? (nearby, step) : (nearby, step / 2);
        }

        return best;
    }

    private static IEnumerable<double[]> Neighbours(double[] centre, double step)
    {
        for (int code = 0; code < Math.Pow(3, centre.Length); code++)
        {
            double[] positions = [.. centre];
            for (int index = 0, rest = code; index < positions.Length; index++, rest /= 3)
            {
                positions[index] += step * (rest % 3 - 1);
            }

            yield return positions;
        }
    }

    private IEnumerable<double[]> Grid(double[] chosen, int count, double step)
    {
        double first = chosen.Length == 0 ? 0 : chosen[^1] + LeastGap;
        return chosen.Length == count
            ? [chosen]
            : Enumerable.Range(0, (int)Math.Max(0, (basis.Top - first) / step + 1))
                .SelectMany(index => Grid([.. chosen, first + index * step], count, step));
    }

    /// <summary>Null outside the ladder, or unless all terms but the slowest are positive.</summary>
    private ExponentialSum? Solve(double[] positions)
    {
        for (int index = 0; index < positions.Length; index++)
        {
            if (positions[index] < (index == 0 ? 0 : positions[index - 1] + LeastGap) || positions[index] > basis.Top)
            {
                return null;
            }
        }

        // Gaussian elimination of the normal equations. With the data as the last column, its pivot is the chi-square.
        Blend[] blends = [ChargingBasis.Bridge, .. Array.ConvertAll(positions, ChargingBasis.At), basis.Data];
        int size = blends.Length;
        Span<double> upper = stackalloc double[size * size];
        for (int row = 0; row < size; row++)
        {
            for (int column = row; column < size; column++)
            {
                double value = whitened.Product(blends[row], blends[column]);
                for (int above = 0; above < row; above++)
                {
                    value -= upper[above * size + row] * upper[above * size + column] / upper[above * size + above];
                }

                upper[row * size + column] = value;
            }
        }

        var resistances = new double[size - 1];
        for (int row = size - 2; row >= 0; row--)
        {
            double value = upper[row * size + size - 1];
            for (int column = row + 1; column < size - 1; column++)
            {
                value -= upper[row * size + column] * resistances[column];
            }

            resistances[row] = value / upper[row * size + row];
        }

        double[] terms = resistances[1..];
        double smallest = SmallestShare * terms.Max();
        bool isCell =
            terms.Sum() > 0 && Math.Abs(terms[^1]) >= smallest && Array.TrueForAll(terms[..^1], term => term >= smallest);
        return isCell ? new ExponentialSum(positions, resistances, upper[^1]) : null;
    }
}
