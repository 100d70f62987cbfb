using System.Text;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Hdf5.Access;

namespace RecordingPipeline.Ingest;

/// <summary>Formats that are recognised only to name them and say how to convert them.</summary>
internal static class ForeignFormats
{
    private const string WithNeo = "Convert it to NWB with Neo or NeuroConv, or export the sweeps as text.";
    private const string Unpack = "Unpack it.";
    private const string NoRecording = "Give a file with membrane-potential traces.";

    private static readonly (string Signature, string Name, string Remedy)[] BySignature =
    [
        ("FEA1", "a Feather V1 file, which is not Arrow IPC",
            "Convert it to Feather V2: in Python, pyarrow.feather.write_feather(pyarrow.feather.read_table(old), new)."),
        ("PARE", "an encrypted Parquet file", "Write it again without encryption."),
        ("CEDFILE", "a CED Signal file (CFS)",
            "Export it from Signal as MATLAB or text, or open it in Stimfit and save it as HDF5."),
        ("\u00D0\u00CF\u0011\u00E0", "an Excel 97 workbook, one with a password or another Office file",
            "Save it as .xlsx without a password, or as CSV."),
        ("CLPX", "a Clampex file of pCLAMP 5", "Open it in Clampfit and save it as ABF."),
        ("FTCX", "a Fetchex file of pCLAMP 5", "Open it in Clampfit and save it as ABF."),
        ("eerT", "one of PatchMaster's trees", "Name the .dat file beside it."),
        ("TDSm", "a LabVIEW TDMS file", "Convert it with npTDMS: TdmsFile.read(old).as_hdf(new)."),
        ("\u0002\u0027\u0091\u00C6", "an Intan RHD file", WithNeo),
        ("\u00AC\u0027\u0091\u00D6", "an Intan RHS file", WithNeo),
        ("\u0081\u00A4\u00B1\u00F3", "an Intan CLAMP file",
            "Read it with Intan's MATLAB reader, and save the traces as a .mat file."),
        ("PLEX", "a Plexon file", WithNeo),
        ("NEURAL", "a Blackrock file", WithNeo),
        ("######## Neuraly", "a Neuralynx file", WithNeo),
        ("CDF\u0001", "a netCDF 3 file", "Convert it to netCDF 4, which is HDF5: nccopy -k nc4 old.nc new.h5."),
        ("CDF\u0002", "a netCDF 3 file", "Convert it to netCDF 4, which is HDF5: nccopy -k nc4 old.nc new.h5."),
        ("\u001F\u008B", "compressed with gzip", "Unpack it with gunzip. If it is R data, save the table as Parquet or CSV."),
        ("BZh9", "compressed with bzip2", Unpack),
        ("\u00FD7zXZ", "compressed with xz", Unpack),
        ("\u0028\u00B5\u002F\u00FD", "compressed with zstd", Unpack),
        ("7z\u00BC\u00AF", "a 7-Zip archive", Unpack),
        ("RIFF", "a WAV or another RIFF file", "Read it with scipy.io.wavfile, scale it to mV and save it with numpy.savez."),
        ("SQLite format 3", "an SQLite database", "Export the table as CSV or Parquet."),
        ("%PDF", "a PDF document", NoRecording),
        ("\u0089PNG", "a picture", NoRecording),
        ("\u00FF\u00D8\u00FF", "a picture", NoRecording),
    ];

    /// <summary>For files that no format recognises.</summary>
    private static readonly (string Extensions, string Name, string Remedy)[] ByExtension =
    [
        (".smrx", "a 64-bit Spike2 file", "In Spike2, export it as a 32-bit .smr file or as MATLAB data."),
        (".adicht", "a LabChart file", "Export it from LabChart as text."),
        (".acq", "an AcqKnowledge file", "Export it from AcqKnowledge as MATLAB data or text."),
        (".edf .bdf", "a European Data Format file", WithNeo),
        (".uxp", "an unpacked Igor experiment", "Name the .ibw files in its folder, or save it as a packed experiment."),
        (".tif .tiff", "a picture", NoRecording),
    ];

    /// <summary>For a file that is known by its content, before any format could misread it.</summary>
    public static RecordingException? Refusal(SourceFile file)
    {
        string start = Encoding.Latin1.GetString(file.Head[..Math.Min(file.Head.Length, 16)]);
        foreach ((string signature, string name, string remedy) in BySignature)
        {
            // A word may as well start a table of text.
            if (start.StartsWith(signature, StringComparison.Ordinal)
                && (file.Head.Contains((byte)0) || !signature.All(char.IsAsciiLetter)))
            {
                return file.Refuse($"This is {name}.", remedy);
            }
        }

        return IsSymphony(file)
            ? file.Refuse(
                "This is a Symphony file, whose epochs vmpipe does not read.",
                "Copy the field 'quantity' of each response's data into a matrix, with h5py or MATLAB's h5read, and save that.")
            : null;
    }

    /// <summary>For a file that no format recognises.</summary>
    /// <param name="hasKnownExtension">Whether its name promises a format that is read.</param>
    public static RecordingException Unrecognised(SourceFile file, bool hasKnownExtension)
    {
        string extension = Path.GetExtension(file.Path).ToLowerInvariant();
        foreach ((_, string name, string remedy) in ByExtension.Where(known => known.Extensions.Split(' ').Contains(extension)))
        {
            return file.Refuse($"This is {name}.", remedy);
        }

        const string Export = "Export it as NWB 2, ABF, HDF5, MATLAB, NumPy, Parquet or CSV.";
        return file.Head switch
        {
            // Version 4 has no signature: it starts with a small type code, stored in 32 bits.
            [<= 52, 0, 0, 0, ..] or [0, 0, 3 or 4, _, ..] when extension == ".mat" =>
                file.Refuse("This is a MATLAB 4 file.", "Load it in MATLAB and save it again with save(name, '-v7')."),
            [(byte)'P', (byte)'K', 3, 4, ..] => file.Refuse(
                "This is a zip archive, or a spreadsheet other than .xlsx.", "Unpack it, or save the sheet as .xlsx or CSV."),
            [0x80, >= 2 and <= 5, ..] => file.Refuse(
                "This is a Python pickle, which vmpipe never loads, since that can run code.",
                "Load it in Python and save the arrays with numpy.savez, or the table with to_parquet."),
            _ when hasKnownExtension => file.Refuse(
                $"The file is not laid out as {extension} files are: it is damaged, or in a format that vmpipe does not read.",
                $"Copy it again from its source. {Export}"),
            _ => file.Refuse("The file is in a format that vmpipe does not read.", Export),
        };
    }

    /// <summary>Version 1 keeps its epochs in a group at the root, and version 2 in the epoch groups of an experiment.</summary>
    private static bool IsSymphony(SourceFile file) => Hdf5File.RootOf(file) is { } root && root.Number("version") is not null
        && root.Children.Any(group => group["epochGroups"] is not null
            || group["epochs"]?.Children.Any(epoch => epoch["responses"] is not null) == true);
}
