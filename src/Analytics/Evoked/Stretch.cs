namespace RecordingPipeline.Analytics.Evoked;

/// <summary>
/// A run of stimuli in one trial whose responses overlap, so that their amplitudes must be solved for together.
/// </summary>
/// <param name="Trial">The trial's position.</param>
/// <param name="FirstStimulus">The position in that trial of the first of these stimuli.</param>
/// <param name="Source">The trial.</param>
/// <param name="TimesMs">Where the template is placed for each.</param>
/// <param name="White">The whitened trace.</param>
internal sealed record Stretch(int Trial, int FirstStimulus, BinnedTrial Source, double[] TimesMs, Column White)
{
    public static List<Stretch> Of(IReadOnlyList<BinnedTrial> trials, NoiseFilter filter)
    {
        List<Stretch> stretches = [];
        foreach ((int index, BinnedTrial trial) in trials.Index())
        {
            double[] times = trial.StimuliMs;
            for (int first = 0, end = 1; end <= times.Length; end++)
            {
                if (end == times.Length || times[end] - times[end - 1] > Template.LeadMs + Template.LengthMs)
                {
                    // The longer lead lets the filter settle before the first template starts.
                    int from = Math.Clamp(trial.BinAt(times[first] - 3 * Template.LeadMs), 0, trial.Bins.Count);
                    int to = Math.Clamp(trial.BinAt(times[end - 1] + Template.LengthMs) + 1, from, trial.Bins.Count);
                    var white = new Column(from, filter.Apply(trial.ChangesMv.AsSpan(from..to)));
                    stretches.Add(new Stretch(index, first, trial, times[first..end], white));
                    first = end;
                }
            }
        }

        return stretches;
    }

    public Regression On(Template template) => new([.. TimesMs.Select(time => template.Whitened(Source, time))]);
}

/// <summary>
/// Least squares on columns in order of time. Each overlaps only a few others, so the Cholesky factor is banded.
/// </summary>
internal sealed class Regression
{
    /// <summary>Gives 0, not a division by it, for a response that is wholly masked.</summary>
    private const double Ridge = 1e-9;

    private readonly int[] firstOverlap;
    private readonly double[][] factor;

    public Regression(Column[] columns)
    {
        Columns = columns;
        firstOverlap = new int[columns.Length];
        factor = new double[columns.Length][];
        for (int i = 0, first = 0; i < columns.Length; i++)
        {
            while (first < i && columns[first].End <= columns[i].First)
            {
                first++;
            }

            (firstOverlap[i], factor[i]) = (first, new double[i - first + 1]);
            for (int j = first; j <= i; j++)
            {
                double sum = columns[i].Dot(columns[j]);
                for (int k = first; k < j; k++)
                {
                    sum -= Factor(i, k) * Factor(j, k);
                }

                factor[i][j - first] = j < i ? sum / Factor(j, j) : Math.Sqrt(Math.Max(sum, 0) + Ridge);
            }
        }
    }

    public Column[] Columns { get; }

    public double[] Amplitudes(Column data)
    {
        double[] solution = new double[Columns.Length];
        for (int i = 0; i < solution.Length; i++)
        {
            double sum = Columns[i].Dot(data);
            for (int j = firstOverlap[i]; j < i; j++)
            {
                sum -= Factor(i, j) * solution[j];
            }

            solution[i] = sum / Factor(i, i);
        }

        for (int i = solution.Length - 1; i >= 0; i--)
        {
            solution[i] /= Factor(i, i);
            for (int j = firstOverlap[i]; j < i; j++)
            {
                solution[j] -= Factor(i, j) * solution[i];
            }
        }

        return solution;
    }

    public Column Residual(Column data)
    {
        Column left = data.Copy();
        foreach ((Column column, double amplitude) in Columns.Zip(Amplitudes(data)))
        {
            left.Add(column, -amplitude);
        }

        return left;
    }

    private double Factor(int row, int column) => factor[row][column - firstOverlap[row]];
}
