using System.Globalization;
using System.Text.RegularExpressions;

namespace RecordingPipeline.Ingest.Arrays;

/// <summary>Names one channel of an array as NumPy would, data[:,0,:], or as MATLAB would, data(:,1,:).</summary>
internal static partial class SliceNames
{
    public static string Of(string name, int rank, ArraySlice slice, bool asMatlab)
    {
        IEnumerable<string> indices =
            Enumerable.Range(0, rank).Select(axis => axis == slice.Axis ? $"{slice.Index + (asMatlab ? 1 : 0)}" : ":");
        return asMatlab ? $"{name}({string.Join(',', indices.Reverse())})" : $"{name}[{string.Join(',', indices)}]";
    }

    /// <summary>Null unless the name ends in one index among colons.</summary>
    public static (string Name, int Rank, ArraySlice Slice)? Parse(string text)
    {
        Match match = Indexed().Match(text);
        bool isMatlab = match.Groups[2].Value == "(";
        string[] indices = match.Groups[3].Value.Split(',', StringSplitOptions.TrimEntries);
        int place = Array.FindIndex(indices, index => index != ":");
        return indices.Length > 1 && indices.Count(index => index != ":") == 1
            && int.TryParse(indices[place], CultureInfo.InvariantCulture, out int number)
            ? (match.Groups[1].Value, indices.Length,
                isMatlab ? new ArraySlice(indices.Length - 1 - place, number - 1) : new ArraySlice(place, number))
            : null;
    }

    public static bool Fits(long[] shape, int rank, ArraySlice slice) =>
        shape.Length == rank && slice.Index >= 0 && slice.Index < shape[slice.Axis];

    [GeneratedRegex(@"^(.+)([(\[])([0-9:, ]+)[)\]]$")]
    private static partial Regex Indexed();
}
