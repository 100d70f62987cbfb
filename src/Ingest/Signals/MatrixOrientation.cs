using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>Finds the time axis of a matrix that comes without a time vector.</summary>
internal static class MatrixOrientation
{
    /// <summary>An axis shorter than this is no time axis, if the other is much longer.</summary>
    private const int FewestSamples = 64;

    /// <param name="readAlongLonger">Reads the traces as if time ran along the longer axis.</param>
    /// <returns>0 if each column is a sweep, 1 if each row is.</returns>
    public static int TimeAxis(SourceFile file, string name, long rows, long columns, Func<float[][]> readAlongLonger)
    {
        int longer = rows > columns ? 0 : 1;
        long shortSide = Math.Min(rows, columns), longSide = Math.Max(rows, columns);
        if (shortSide == 1 || (shortSide < FewestSamples && longSide >= 4 * shortSide))
        {
            return longer;
        }

        // Neighbours in time are alike, and neighbouring trials are not, unless a simulation repeats one exactly.
        (double along, double across) = Roughness(readAlongLonger());
        bool areCopies = across == 0 && along > 0;
        if (areCopies || (longSide >= 2 * shortSide && across > (longSide >= 20 * shortSide ? 0.8 : 2) * along))
        {
            return longer;
        }

        string likely = along < across ? $"{longer}" : $"{1 - longer}";
        throw new RecordingException(
            file.Path,
            $"{Wording.Quote(name)} is a matrix of {rows} x {columns}, and nothing shows along which axis time runs.",
            $"Give 1 if each row is a sweep and 0 if each column is {Wording.Setting("time_axis", likely)}.")
        {
            MissingSettings = [("time_axis", likely)],
        };
    }

    /// <summary>Whether these are traces in time: neighbours along them are much more alike than neighbours across.</summary>
    public static bool AreSmooth(float[][] traces) => Roughness(traces) is var (along, across) && across > 2 * along;

    private static (double Along, double Across) Roughness(float[][] traces)
    {
        double along = 0, across = 0;
        for (int trace = 1; trace < Math.Min(traces.Length, 50); trace++)
        {
            float[] values = traces[trace], before = traces[trace - 1];
            for (int index = 1; index < values.Length; index += 1 + (values.Length / 1000))
            {
                if (float.IsFinite(values[index] + values[index - 1] + before[index]))
                {
                    along += Math.Abs(values[index] - values[index - 1]);
                    across += Math.Abs(values[index] - before[index]);
                }
            }
        }

        return (along, across);
    }
}
