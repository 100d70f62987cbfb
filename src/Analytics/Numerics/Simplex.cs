namespace RecordingPipeline.Analytics.Numerics;

/// <summary>
/// The simplex search of Nelder and Mead (1965) within a budget. Math.NET's throws away its best point when the budget runs out,
/// and stops on a relative change, which means nothing for a deviance.
/// </summary>
internal static class Simplex
{
    /// <param name="function">To be made small.</param>
    /// <param name="start">The first corner.</param>
    /// <param name="steps">From there to the others, one for each axis.</param>
    /// <param name="tolerance">It stops when the corners' values differ by less.</param>
    /// <param name="mostMoves">It stops after this many moves in any case.</param>
    public static double[] Minimise(
        Func<double[], double> function, double[] start, double[] steps, double tolerance, int mostMoves)
    {
        (double[] Point, double Value) At(IEnumerable<double> coordinates)
        {
            double[] point = [.. coordinates];
            double value = function(point);
            return (point, double.IsNaN(value) ? double.PositiveInfinity : value);
        }

        var corners = steps.Select((step, axis) => At(start.Select((value, k) => k == axis ? value + step : value)))
            .Prepend(At(start)).OrderBy(corner => corner.Value).ToList();
        for (int move = 0; move < mostMoves && !(corners[^1].Value - corners[0].Value < tolerance); move++)
        {
            var (best, worst) = (corners[0], corners[^1]);
            double[] centre = [.. start.Select((_, k) => corners.SkipLast(1).Average(corner => corner.Point[k]))];
            (double[] Point, double Value) Along(double factor) => At(centre.Zip(worst.Point, (c, w) => c + factor * (c - w)));

            var next = Along(1);
            if (next.Value < best.Value && Along(2) is var further && further.Value < next.Value)
            {
                next = further;
            }
            else if (next.Value >= corners[^2].Value && Along(next.Value < worst.Value ? 0.5 : -0.5) is var nearer)
            {
                next = nearer.Value < next.Value ? nearer : next;
            }

            corners = next.Value < worst.Value
                ? [.. corners.SkipLast(1), next]
                : [best, .. corners.Skip(1).Select(corner => At(corner.Point.Zip(best.Point, (a, b) => (a + b) / 2)))];
            corners = [.. corners.OrderBy(corner => corner.Value)];
        }

        return corners[0].Point;
    }
}
