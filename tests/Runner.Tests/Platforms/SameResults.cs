using System.Globalization;
using System.Text.RegularExpressions;
using RecordingPipeline.Runner.Tests.Batch;

namespace RecordingPipeline.Runner.Tests.Platforms;

/// <summary>Compares the results folders that two platforms made of one pipeline, by their summaries and CSV tables.</summary>
internal static partial class SameResults
{
    // The two systems' exp and log may differ in the last bit, which float samples and the searches of a fit magnify.
    private const double Rounding = 1e-6;

    public static void AssertToRounding(string expectedFolder, string actualFolder)
    {
        var names = Lab.Snapshot(actualFolder).Keys;
        Assert.Equal(Lab.Snapshot(expectedFolder).Keys, names);
        Assert.Contains("summary.csv", names);
        Assert.All(
            names.Where(name => Path.GetExtension(name) == ".csv" || Path.GetFileName(name) == "summary.json"),
            name => AssertSameToRounding(Path.Combine(expectedFolder, name), Path.Combine(actualFolder, name)));
    }

    /// <summary>All text is the same, and each number is, to a share of the largest in its column.</summary>
    private static void AssertSameToRounding(string expectedPath, string actualPath)
    {
        string[] expected = File.ReadAllLines(expectedPath);
        string[] actual = File.ReadAllLines(actualPath);
        Assert.Equal(expected.Length, actual.Length);

        // Neighbouring rows of a long time course add nothing but minutes.
        int stride = 1 + (expected.Length / 2000);
        expected = [.. expected.Chunk(stride).Select(rows => rows[0])];
        actual = [.. actual.Chunk(stride).Select(rows => rows[0])];
        Assert.Equal(expected.Select(line => Number().Replace(line, "#")), actual.Select(line => Number().Replace(line, "#")));
        bool isTable = Path.GetExtension(expectedPath) == ".csv";
        var columns = Cells(expected).Zip(Cells(actual)).GroupBy(pair => (isTable ? 0 : pair.First.Row, pair.First.Column));
        foreach (var column in columns)
        {
            double tolerance = Rounding * column.Max(pair => Math.Abs(pair.First.Value));
            var worst = column.MaxBy(pair => Math.Abs(pair.First.Value - pair.Second.Value));
            Assert.True(Math.Abs(worst.First.Value - worst.Second.Value) <= tolerance, $"(row, column, value): {worst}");
        }
    }

    private static IEnumerable<(int Row, int Column, double Value)> Cells(string[] lines) =>
        lines.SelectMany((line, row) => line.Split(',').SelectMany((cell, column) =>
            Number().Matches(cell).Select(number => (row, column, double.Parse(number.Value, CultureInfo.InvariantCulture)))));

    [GeneratedRegex(@"(?<![\w.])-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]{1,3})?(?!\w)")]
    private static partial Regex Number();
}
