using System.Text;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest;

/// <summary>Formats that are recognised only to say how to convert them.</summary>
internal static class ForeignFormats
{
    private const string WithNeo = "Convert it to NWB with Neo or NeuroConv, or export the sweeps as text.";

    private static readonly (string Signature, string Name, string Remedy)[] Known =
    [
        ("FEA1", "a Feather V1 file, which is not Arrow IPC",
            "Convert it to Feather V2: in Python, pyarrow.feather.write_feather(pyarrow.feather.read_table(old), new)."),
        ("PAR1", "a Parquet file",
            "Convert it to Arrow: in Python, pyarrow.feather.write_feather(pyarrow.parquet.read_table(old), new)."),
        ("\u00D0\u00CF\u0011\u00E0", "an Excel workbook or another Office file", "Save the sheet as CSV."),
        ("\u001F\u008B", "compressed with gzip", "Unpack it with gunzip."),
        ("DAT2\0", "a HEKA PatchMaster bundle", WithNeo),
        ("axgx", "an AxoGraph file", WithNeo),
        ("CEDFILE", "a CED Signal file", WithNeo),
    ];

    public static RecordingException? Refusal(SourceFile file)
    {
        string start = Encoding.Latin1.GetString(file.Head[..Math.Min(file.Head.Length, 16)]);
        foreach ((string signature, string name, string remedy) in Known)
        {
            if (start.StartsWith(signature, StringComparison.Ordinal))
            {
                return file.Refuse($"This is {name}.", remedy);
            }
        }

        return IsMatlab4(file) ? file.Refuse("This is a MATLAB 4 file.", "Load it in MATLAB and save it again.") : null;
    }

    // Version 4 has no signature: it starts with a small type code, stored in 32 bits.
    private static bool IsMatlab4(SourceFile file) =>
        file.Path.EndsWith(".mat", StringComparison.OrdinalIgnoreCase) && file.Head is [<= 52, 0, 0, 0, ..];
}
