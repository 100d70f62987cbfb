using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Arrays;

/// <summary>An array's scaling by the attributes of netCDF and of NWB, in any case and any combination.</summary>
internal static class StoredScaling
{
    /// <summary>
    /// netCDF's pair unpacks the numbers and NWB's converts the result. An offset without its own factor follows the other
    /// factor, and a pair that was written under both names counts once.
    /// </summary>
    public static Scaling Of(IDataArray array)
    {
        double? packing = Number(array, "scalefactor", "scalingfactor") ?? (array.IsInteger ? Number(array, "scale") : null);
        double? conversion = Number(array, "conversion", "conversionfactor");
        double? packedOffset = Number(array, "addoffset"), offset = Number(array, "offset");
        bool isChained = packing is not null && conversion is not null && !AreEqual(packing, conversion);
        double[] fills =
            [.. new[] { Number(array, "fillvalue"), Number(array, "missingvalue"), array.FillValue }.OfType<double>()];
        Scaling scaling = isChained
            ? new Scaling(packing!.Value * conversion!.Value, (packedOffset * conversion ?? 0) + (offset ?? 0))
            : new Scaling(conversion ?? packing ?? 1, (packedOffset ?? 0) + (AreEqual(packedOffset, offset) ? 0 : offset ?? 0));
        return scaling with { Fills = fills.Length > 0 ? fills : null };
    }

    /// <summary>A gain may multiply or divide, or describe an amplifier whose gain has been allowed for.</summary>
    public static IEnumerable<Note> Notes(IDataArray array) =>
        (array.IsInteger ? ["gain"] : (string[])["gain", "scale"])
            .Where(key => Number(array, key) is not (null or 1))
            .Select(key => new Note(
                $"The attribute {key} ({Wording.Number(Number(array, key)!.Value)}) was not applied to the values. "
                + "If they still need it, set scale."));

    /// <summary>One of the two may have been stored in single precision.</summary>
    private static bool AreEqual(double? first, double? second) => (float?)first == (float?)second;

    private static double? Number(IDataArray array, params string[] keys) =>
        array.AttributeNames.Where(name => keys.Contains(StatedFacts.Key(name)))
            .Select(name => array.Number(name) ?? StatedFacts.ParseNumber(array.Text(name)))
            .FirstOrDefault(number => number is { } value && !double.IsNaN(value));
}
